// SPDX-License-Identifier: GPL-2.0

//! This module caches a chip's registers, and sends the dirty ones in the fewest bytes. It makes no
//! kernel calls.

pub(crate) mod burst;
mod identify;
mod length_limits;
mod link;
mod order;
mod paging;
mod registers;

pub(crate) use identify::RetryingBus;
pub(crate) use length_limits::LengthLimitedBus;
pub(crate) use link::Link;
pub(crate) use order::Weights;
pub(crate) use paging::Paging;
pub(crate) use registers::{
    Block,
    Field,
    Register,
    RegisterCache, //
};

/// Why something could not be done with a chip.
// With a tag of a whole word, each `?` needs one instruction less.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
pub(crate) enum ChipError {
    /// A transfer failed with this negative errno.
    Bus(i32),
    /// A transfer failed with this negative errno, and no transfer has ever succeeded.
    Absent(i32),
    /// The supply or a pin failed with this negative errno.
    Pins(i32),
    /// The chip answers, but is back in its power-on state.
    PowerLost,
    /// Some other device answers at the address, as this reading shows.
    Foreign { register: u8, value: u8 },
    /// The device at the address stores whatever is written to it, as an EEPROM does.
    Memory,
    /// The chip is not in use at present.
    NotRunning,
}

impl ChipError {
    pub(crate) fn is_other_device(self) -> bool {
        matches!(self, Self::Foreign { .. } | Self::Memory)
    }
}

pub(crate) type ChipResult<T = ()> = Result<T, ChipError>;

/// The transfers to one chip.
pub(crate) trait Bus {
    /// Returns the most registers that one write can carry.
    fn max_burst(&self) -> u8;

    fn write(&mut self, first: u8, values: &[u8]) -> ChipResult;

    fn read(&mut self, first: u8, values: &mut [u8]) -> ChipResult;

    /// Reads a byte without sending a register address first. Returns `None` if the adapter cannot.
    fn receive_byte(&mut self) -> ChipResult<Option<u8>>;

    fn sleep_ms(&mut self, milliseconds: u32);

    fn read_byte(&mut self, register: u8) -> ChipResult<u8> {
        let mut value = [0];
        self.read(register, &mut value)?;
        Ok(value[0])
    }

    /// Writes a register, and then reads the byte that the device gives next.
    fn write_and_receive(&mut self, register: u8, value: u8) -> ChipResult<Option<u8>> {
        self.write(register, &[value])?;
        self.receive_byte()
    }
}
