// SPDX-License-Identifier: GPL-2.0

//! This module holds the result of open and short detection.

use crate::{
    picture::Dot, //
    util::Set,
};

/// What one detection found.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Faults {
    tested: Set<Dot>,
    pub(crate) open: Set<Dot>,
    pub(crate) short: Set<Dot>,
}

impl Faults {
    /// Adds the result for a `dot` that was tested. Its `byte` and `bit` are the same in the chip's
    /// result registers for `open` and for `short` dots.
    #[inline(never)]
    pub(super) fn record(&mut self, dot: Dot, (byte, bit): (u8, u8), open: &[u8], short: &[u8]) {
        let is_set = |bytes: &[u8]| {
            bytes
                .get(usize::from(byte))
                .is_some_and(|value| (value >> bit) & 1 != 0)
        };
        self.tested.insert(dot);
        if is_set(open) {
            self.open.insert(dot);
        }
        if is_set(short) {
            self.short.insert(dot);
        }
    }

    pub(crate) fn is_faulty(&self, dot: Dot) -> bool {
        self.open.contains(dot) || self.short.contains(dot)
    }

    /// Returns the word for `dot` in the `fault` attribute.
    pub(crate) fn word(&self, dot: Dot) -> &'static str {
        if !self.tested.contains(dot) {
            "unknown"
        } else if self.short.contains(dot) {
            "short"
        } else if self.open.contains(dot) {
            "open"
        } else {
            "ok"
        }
    }
}
