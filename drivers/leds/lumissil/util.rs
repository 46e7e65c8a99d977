// SPDX-License-Identifier: GPL-2.0

//! This module has containers, text formatting and arithmetic for all layers. It calls the kernel
//! only for memory.

mod set;
mod table;
mod text;

pub(crate) use set::{
    Set, //
    SetKey,
};
pub(crate) use table::{
    NoMemory,
    Table, //
};
pub(crate) use text::{
    Hex,
    Joined,
    Text, //
};

/// The index of a table, such as a dot, an LED or a register's address.
pub(crate) trait Key: Copy + Default + Into<usize> {
    fn index(self) -> usize {
        self.into()
    }
}

impl<K: Copy + Default + Into<usize>> Key for K {}

/// Returns the highest number below 2^31 that `fits`, or 0. If a number fits, all lower numbers
/// must fit too.
///
/// It lets callers find a quotient by multiplying, because 32-bit kernels have no 64-bit division.
pub(crate) fn largest_fitting(fits: impl Fn(u32) -> bool) -> u32 {
    let with_bit = |found: u32, bit: u32| found | (u32::from(fits(found | (1 << bit))) << bit);
    (0..31).rev().fold(0, with_bit)
}
