// SPDX-License-Identifier: GPL-2.0

//! Turns a picture into the registers of a particular chip. It makes no kernel calls.
//!
//! This file says what every chip must provide. The register maps are in [`parts`].

use crate::{
    picture::{
        Dot,
        Geometry, //
    },
    wire::{
        ChipResult,
        Field,
        Link,
        Register,
        Registers, //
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

/// What holds for a chip on any board.
pub(crate) struct Facts {
    pub(crate) geometry: Geometry,
    /// The 7-bit addresses that the address pins can select.
    pub(crate) addresses: &'static [u16],
    /// The controller's properties, beyond those of all chips and of its capabilities.
    options: &'static [&'static CStr],
    /// How many pages the shadow registers need.
    pages: u8,
    has_page_lock: bool,
    pub(crate) answers_with_sdb_low: bool,
    /// Where the levels start.
    first_level: Register,
    /// Clear in software shutdown.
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
    /// A register for each dot.
    Scaling,
    /// Nothing but the resistor.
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

/// What follows from a board's options.
#[derive(Clone, Copy, Default)]
pub(crate) struct Features {
    pub(crate) full_scale: u16,
    /// Dots from this one on lie on lines that are not scanned.
    pub(crate) usable_dots: u16,
}

/// What decides the order of an update's messages.
#[derive(Clone, Copy)]
pub(crate) struct Order {
    restarts_engines: bool,
    /// The chip may hold a test picture, or lack its clock, and so the current must rise last.
    ends_dimming: bool,
    /// The levels should all change at one moment.
    is_picture: bool,
}

/// One chip's register map and sequences.
///
/// Methods that take [`Registers`] only change the shadow registers, and may run in atomic
/// context. Those that take a [`Link`] use the bus.
pub(crate) trait Chip: Sync {
    fn facts(&self) -> &Facts;

    /// Applies the controller's properties.
    fn configure(
        &self,
        node: &dyn Properties,
        registers: &mut Registers,
    ) -> Result<Features, Refused>;

    /// Returns one of the 255 steps of the chip's [`Limiter`].
    fn current_step(&self, iset_ohms: u32) -> CurrentStep;

    /// Lets `dot` conduct, within its limit.
    fn declare_dot(&self, registers: &mut Registers, board: &Board, dot: Dot);

    fn set_level(&self, registers: &mut Registers, board: &Board, dot: Dot, level: u16);

    /// Returns where the levels that are shown start.
    fn first_shown_level(&self, _registers: &Registers) -> Register {
        self.facts().first_level
    }

    /// Sends the stale registers, in an order that neither flashes nor passes a current limit.
    fn send(&self, link: &mut Link<'_>, order: Order) -> ChipResult;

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
    /// Returns the controller's properties that this chip takes and some other chip does not.
    pub(crate) fn properties(&self) -> impl Iterator<Item = &'static CStr> + '_ {
        let interrupts = [c"interrupts", c"interrupts-extended"].into_iter();
        let interrupts = interrupts.filter(|_| self.breathing().is_some());
        let sync_mode = self.facts().sync.map(|_| SYNC_MODE);
        let options = self.facts().options.iter().copied();
        options.chain(interrupts).chain(sync_mode)
    }

    /// It brings `global_current`.
    pub(crate) fn has_global_current(&self) -> bool {
        self.facts().global_current.is_some()
    }

    pub(crate) fn takes(&self, property: &CStr) -> bool {
        self.properties().any(|own| own == property)
    }
}
