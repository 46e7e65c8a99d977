// SPDX-License-Identifier: GPL-2.0

//! This module reads the text that is written to a chip's files.

use super::Lumissil;
use crate::{
    abstractions::device::may_log,
    util::Text, //
};
use core::{
    fmt::Arguments,
    ops::RangeInclusive, //
};
use kernel::prelude::*;

/// Reads one decimal number within `range`, which may end in a newline.
pub(super) fn number(text: &[u8], range: RangeInclusive<u32>) -> Result<u32> {
    let digits = core::str::from_utf8(text.strip_suffix(b"\n").unwrap_or(text));
    let value = digits.ok().and_then(|digits| digits.parse().ok());
    value.filter(|value| range.contains(value)).ok_or(EINVAL)
}

/// Reads exactly `N` decimal numbers, with white space between and around them.
pub(super) fn numbers<const N: usize>(text: &[u8]) -> Option<[u32; N]> {
    let mut values = [0; N];
    read_numbers(text, &mut values).then_some(values)
}

#[inline(never)]
fn read_numbers(text: &[u8], values: &mut [u32]) -> bool {
    let mut places = values.iter_mut();
    for word in text
        .split(u8::is_ascii_whitespace)
        .filter(|word| !word.is_empty())
    {
        match (places.next(), number(word, 0..=u32::MAX)) {
            (Some(place), Ok(value)) => *place = value,
            _ => return false,
        }
    }
    places.next().is_none()
}

/// Logs why a write to `file` is refused, because an error number cannot say that.
pub(super) fn refuse(chip: &Lumissil, file: &CStr, reason: Arguments<'_>) -> Error {
    if may_log() {
        dev_warn!(
            chip.shared().device(),
            "{}\n",
            format_args!("{}: {reason}", Text(file))
        );
    }
    EINVAL
}
