// SPDX-License-Identifier: GPL-2.0

//! Finds quotients by multiplying, because 32-bit kernels have no 64-bit division.

/// Returns the highest number below 2^31 that `fits`, or 0. All below one that fits must fit too.
pub(super) fn highest(fits: impl Fn(u32) -> bool) -> u32 {
    (0..31).rev().fold(0, |found, bit| {
        let higher = found | (1 << bit);
        if fits(higher) {
            higher
        } else {
            found
        }
    })
}
