// SPDX-License-Identifier: GPL-2.0

//! This module formats values for the log and for sysfs.

use core::{
    ffi::CStr,
    fmt, //
};

/// Shows a C string.
pub(crate) struct Text<'a>(pub(crate) &'a CStr);

impl fmt::Display for Text<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.to_bytes().escape_ascii().fmt(f)
    }
}

/// Shows the items of an iterator with a separator between them.
pub(crate) struct Joined<I>(pub(crate) I, pub(crate) &'static str);

impl<I: Iterator<Item: fmt::Display> + Clone> fmt::Display for Joined<I> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut separator = "";
        for item in self.0.clone() {
            write!(f, "{separator}{item}")?;
            separator = self.1;
        }
        Ok(())
    }
}

/// Shows an address or a byte.
pub(crate) struct Hex(pub(crate) u16);

impl fmt::Display for Hex {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:#04x}", self.0)
    }
}
