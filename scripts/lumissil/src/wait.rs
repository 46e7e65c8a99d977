// SPDX-License-Identifier: GPL-2.0

//! This module lets a caller choose what to do about a chip that cannot be used yet.

use std::{fmt, time::Duration};

/// The user is told of a wait only if it is longer than this.
pub(crate) const NOTIFY_AFTER: Duration = Duration::from_secs(1);

/// What to do if a chip is [`Busy`].
#[derive(Clone, Copy, Debug)]
pub enum Wait {
    /// Fail with [`crate::Error::Busy`].
    Never,
    /// Wait for as long as it takes.
    Silently,
    /// Wait for as long as it takes, and call this function after a second.
    Notify(fn(&Busy)),
}

/// Why a chip cannot be used yet.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Busy {
    /// The driver has not finished the probe of this I2C device, so some of its LEDs may be missing.
    Probing(String),
    /// Another process has the chip's [`crate::Lock`].
    Locked {
        /// The I2C device.
        device: String,
        /// The ID of that process, unless `/proc` hides it.
        pid: Option<u32>,
        /// The name of its program, unless `/proc` hides it.
        program: Option<String>,
    },
}

impl fmt::Display for Busy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Probing(device) => write!(f, "the driver is still probing {device}"),
            Self::Locked {
                device,
                pid,
                program,
            } => match (pid, program) {
                (Some(pid), Some(name)) => {
                    write!(f, "{device} is in use by process {pid} ({name})")
                }
                (Some(pid), None) => write!(f, "{device} is in use by process {pid}"),
                (None, _) => write!(f, "{device} is in use by another process"),
            },
        }
    }
}
