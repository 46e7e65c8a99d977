// SPDX-License-Identifier: GPL-2.0

//! Gets values into a chip's registers in the fewest bytes. It makes no kernel calls.

pub(crate) mod burst;
mod fitted;
mod link;
mod paging;
mod registers;

pub(crate) use fitted::Fitted;
pub(crate) use link::Link;
pub(crate) use paging::{
    Paging,
    Watch, //
};
pub(crate) use registers::{
    Block,
    Field,
    Register,
    Registers, //
};

/// Why something could not be done with a chip.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ChipError {
    /// A transfer failed with this negative errno.
    Bus(i32),
    /// The same, and none has ever succeeded.
    Absent(i32),
    /// The supply or a pin failed with this negative errno.
    Pins(i32),
    /// The chip answers, but is back in its power-on state.
    PowerLost,
    /// Some other device answers at the address, as this reading shows.
    Foreign { register: u8, value: u8 },
    /// The chip is not in use at present.
    NotRunning,
}

pub(crate) type ChipResult<T = ()> = Result<T, ChipError>;

/// The wire to one chip.
pub(crate) trait Bus {
    /// Returns the most registers that one write can carry.
    fn max_burst(&self) -> u8;

    fn write(&mut self, first: u8, values: &[u8]) -> ChipResult;

    fn read(&mut self, first: u8, values: &mut [u8]) -> ChipResult;

    fn sleep_ms(&mut self, milliseconds: u32);
}
