// SPDX-License-Identifier: GPL-2.0

//! This module lists the chips that the driver binds, with one file for each. Chips that share a
//! register map fill in an [`auto_breath::AutoBreath`] or a [`scaled::Scaled`].

use super::Chip;
use core::ffi::CStr;

mod auto_breath;
mod inferred;
pub(crate) mod is31fl3731;
pub(crate) mod is31fl3733;
pub(crate) mod is31fl3733b;
pub(crate) mod is31fl3736;
pub(crate) mod is31fl3738;
pub(crate) mod is31fl3741;
pub(crate) mod is31fl3741a;
pub(crate) mod is31fl3743a;
pub(crate) mod is31fl3746a;
pub(crate) mod is32fl3238;
mod options;
mod scaled;

/// Calls the macro `$with` with a row for each part: its compatible, its I2C name, its file.
macro_rules! for_each_part {
    ($with:ident) => {
        $with! {
            (c"issi,is31fl3733b", c"is31fl3733b", is31fl3733b),
            (c"issi,is31fl3738", c"is31fl3738", is31fl3738),
            (c"issi,is32fl3738", c"is32fl3738", is31fl3738),
            (c"issi,is31fl3743a", c"is31fl3743a", is31fl3743a),
            (c"issi,is32fl3238", c"is32fl3238", is32fl3238),
            (c"issi,is31fl3731", c"is31fl3731", is31fl3731),
            (c"issi,is31fl3733", c"is31fl3733", is31fl3733),
            (c"issi,is31fl3736", c"is31fl3736", is31fl3736),
            (c"issi,is31fl3741", c"is31fl3741", is31fl3741),
            (c"issi,is31fl3741a", c"is31fl3741a", is31fl3741a),
            (c"issi,is31fl3746a", c"is31fl3746a", is31fl3746a),
        }
    };
}
pub(crate) use for_each_part;

/// A part number and the chip behind it.
#[derive(Clone, Copy)]
pub(crate) struct Part {
    pub(crate) name: &'static CStr,
    pub(crate) chip: &'static dyn Chip,
}

macro_rules! parts {
    ($(($compatible:expr, $name:expr, $file:ident),)*) => {
        pub(crate) const ALL: &[Part] = &[$(Part { name: $name, chip: &$file::CHIP },)*];
    };
}
for_each_part!(parts);

/// Lists the `N` addresses from `first` on.
const fn consecutive<const N: usize>(first: u16) -> [u16; N] {
    let mut addresses = [0; N];
    let mut index = 0;
    while index < N {
        addresses[index] = first + index as u16;
        index += 1;
    }
    addresses
}
