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
    /// Picks the bits of the `tested` dots out of a chip's result registers.
    ///
    /// `locate` gives a dot's byte and bit, which are the same in `open` and `short`.
    pub(super) fn decode(
        tested: Set<Dot>,
        open: &[u8],
        short: &[u8],
        locate: impl Fn(Dot) -> (u8, u8),
    ) -> Self {
        let flagged = |bytes: &[u8]| {
            let value = |byte: u8| bytes.get(usize::from(byte)).copied().unwrap_or(0);
            let is_set = |(byte, bit): (u8, u8)| (value(byte) >> bit) & 1 != 0;
            tested.iter().filter(|&dot| is_set(locate(dot))).collect()
        };
        Self {
            tested,
            open: flagged(open),
            short: flagged(short),
        }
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
