// SPDX-License-Identifier: GPL-2.0

//! This module turns a picture into the registers of a particular chip. It makes no kernel calls.
//!
//! This file defines what every chip must provide. The register maps are in [`parts`].

use crate::{
    picture::{
        Dot,
        Geometry, //
    },
    regcache::{
        ChipResult,
        Field,
        Link,
        Register,
        RegisterCache, //
    }, //
};
use capabilities::{
    Breathing,
    Detection,
    ReadBack,
    SyncPin,
    Thermometer, //
};
use core::ffi::CStr;
use current::CurrentStep;

mod board;
mod capabilities;
mod current;
mod faults;
pub(crate) mod parts;
mod programmer;
mod properties;

pub(crate) use board::{
    is_reset_check_interval,
    Board,
    RESET_CHECK_MS, //
};
pub(crate) use capabilities::{
    Levels,
    SyncRole,
    SYNC_MODE, //
};
pub(crate) use current::ISET;
pub(crate) use faults::Faults;
pub(crate) use programmer::{
    Controls,
    Programmer,
    Rewrite, //
};
pub(crate) use properties::{
    Properties,
    Refused, //
};

/// The properties of a chip that do not depend on the board.
pub(crate) struct ChipInfo {
    pub(crate) geometry: Geometry,
    /// The 7-bit addresses that the address pins can select.
    pub(crate) addresses: &'static [u16],
    /// The device tree properties that this chip takes, apart from those of all chips and those of
    /// its capabilities.
    options: &'static [&'static CStr],
    /// How many pages the register cache needs.
    pages: u8,
    has_page_lock: bool,
    pub(crate) answers_with_sdb_low: bool,
    /// The first PWM register.
    first_level: Register,
    /// The bit that is clear in software shutdown.
    running: Field,
    global_current: Option<Register>,
    limiter: Limiter,
    reset_indicator: ResetIndicator,
    sync: Option<SyncPin>,
}

/// What keeps a dot within `led-max-microamp`.
#[derive(Clone, Copy)]
enum Limiter {
    GlobalCurrent,
    /// Each dot has a scaling register.
    Scaling,
    /// The chip has no register for it, so only the resistor sets the current.
    Resistor,
}

/// What shows that a chip has been reset, as it is when its supply dips.
#[derive(Clone, Copy)]
enum ResetIndicator {
    /// The driver leaves the page lock open, and a reset closes it.
    PageLock,
    /// This register reads back, and a reset changes it. A full update writes it before all others
    /// and no other update writes it, so a reset at any later moment is seen.
    Register(Register),
}

/// The properties of a chip that depend on the board's options.
#[derive(Clone, Copy, Default)]
pub(crate) struct Features {
    pub(crate) full_scale: u16,
    /// The number of dots on the lines that are scanned. They are the first ones.
    pub(crate) usable_dots: u16,
}

/// Decides the order of the messages in one update.
#[derive(Clone, Copy)]
pub(crate) struct SendFlags {
    restarts_engines: bool,
    /// The current is low because the chip holds a test picture or lacks its clock. So it must be
    /// raised after everything else.
    ends_dimming: bool,
    /// The levels should all change at one moment.
    is_picture: bool,
}

/// The register map and the sequences of one chip.
///
/// Methods that take a [`RegisterCache`] only change the cache, and may run in atomic context.
/// Those that take a [`Link`] use the bus.
pub(crate) trait Chip: Sync {
    fn info(&self) -> &ChipInfo;

    /// Applies the controller's properties.
    fn configure(
        &self,
        node: &dyn Properties,
        registers: &mut RegisterCache,
    ) -> Result<Features, Refused>;

    /// Returns the current that each of the 255 steps of the chip's [`Limiter`] adds.
    fn current_step(&self, iset_ohms: u32) -> CurrentStep;

    /// Lets `dot` conduct, within its limit.
    fn declare_dot(&self, registers: &mut RegisterCache, board: &Board, dot: Dot);

    fn set_level(&self, registers: &mut RegisterCache, board: &Board, dot: Dot, level: u16);

    /// Returns the first PWM register of the picture that the chip shows.
    fn first_shown_level(&self, _registers: &RegisterCache) -> Register {
        self.info().first_level
    }

    /// Sends the dirty registers, in an order in which no LED flashes or passes its current limit.
    fn send(&self, link: &mut Link<'_>, flags: SendFlags) -> ChipResult;

    /// Fails if another device is seen to have the address. A memory is left as it was found.
    fn identify(&self, link: &mut Link<'_>) -> ChipResult;

    fn reset(&self, link: &mut Link<'_>) -> ChipResult;

    fn breathing(&self) -> Option<&dyn Breathing> {
        None
    }

    fn detection(&self) -> Option<&dyn Detection> {
        None
    }

    fn read_back(&self) -> Option<&dyn ReadBack> {
        None
    }

    fn thermometer(&self) -> Option<&dyn Thermometer> {
        None
    }
}

impl dyn Chip {
    /// Returns the device tree properties that this chip takes and that some other chip does not
    /// take.
    pub(crate) fn properties(&self) -> impl Iterator<Item = &'static CStr> + '_ {
        let interrupts = [c"interrupts", c"interrupts-extended"].into_iter();
        let interrupts = interrupts.filter(|_| self.breathing().is_some());
        let sync_mode = self.info().sync.map(|_| SYNC_MODE);
        let options = self.info().options.iter().copied();
        options.chain(interrupts).chain(sync_mode)
    }

    /// Returns whether the chip has the file `global_current`.
    pub(crate) fn has_global_current(&self) -> bool {
        self.info().global_current.is_some()
    }

    pub(crate) fn takes(&self, property: &CStr) -> bool {
        self.properties().any(|own| own == property)
    }
}
