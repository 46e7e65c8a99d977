// SPDX-License-Identifier: GPL-2.0

//! This module defines the library's errors, with messages for the user.

use crate::Busy;
use std::{io, path::PathBuf};

/// The result type of this library.
pub type Result<T = ()> = std::result::Result<T, Error>;

const REMEDY: &str = "Run this as root, or join the group \"video\" and copy \
    90-leds-lumissil-permissions.rules from /usr/share/doc/leds-lumissil-tools/examples/ to \
    /etc/udev/rules.d/, then reboot.";

/// A failure. Its text names the cause.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file could not be read or written.
    #[error("{}: {}", .0.display(), .1)]
    File(PathBuf, #[source] io::Error),
    /// The user may not write to a file of sysfs.
    #[error("{}: permission denied. {REMEDY}", .0.display())]
    Denied(PathBuf),
    /// This I2C device has been unbound from the driver.
    #[error("{0} was unbound from the driver")]
    Unbound(String),
    /// A chip cannot be used yet, and the caller did not want to wait.
    #[error("{0}")]
    Busy(Busy),
    /// A picture is damaged, too large or of another format.
    #[error("{}: {}", .0.display(), .1)]
    Picture(PathBuf, String),
    /// A font is damaged, too large or not in the format BDF.
    #[error("{}: {}", .0.display(), .1)]
    Font(PathBuf, String),
    /// The request cannot be met with the chips that are present.
    #[error("{0}")]
    Unsuited(String),
}

impl Error {
    /// Returns the error number that the kernel gave for a file.
    pub fn errno(&self) -> Option<i32> {
        match self {
            Self::File(_, error) => error.raw_os_error(),
            _ => None,
        }
    }
}
