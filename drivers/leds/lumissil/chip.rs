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
    },
    util::Set, //
};
use capabilities::{
    Breathing,
    Detection,
    ReadBack,
    SyncPin,
    Thermometer, //
};
use core::ffi::CStr;
use current::Microamps;

mod board;
mod capabilities;
mod current;
mod faults;
mod output;
pub(crate) mod parts;
mod players;
mod programmer;
mod properties;
mod supply;

pub(crate) use board::{
    is_reset_check_interval,
    Board,
    GAMMA,
    RESET_CHECK_MS,
    WHITE_BALANCE, //
};
pub(crate) use capabilities::{
    Levels,
    SyncRole,
    SYNC_MODE, //
};
pub(crate) use current::ISET;
pub(crate) use faults::Faults;
pub(crate) use output::{
    DotOutput,
    OutputStage, //
};
pub(crate) use players::choose_players;
pub(crate) use programmer::{
    Controls,
    Programmer,
    Rewrite, //
};
pub(crate) use properties::{
    Properties,
    Refused, //
};
pub(crate) use supply::SUPPLY_MAX;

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
    /// The mean current of a dot that is fully on, as a fraction of its peak current.
    scan_duty: (u16, u16),
    /// The dots whose level sets their current, and not their duty cycle.
    dc_dots: Set<Dot>,
}

/// Decides the order of the messages in one update.
#[derive(Clone, Copy)]
pub(crate) struct SendFlags {
    restarts_engines: bool,
    /// The global current must be raised after everything else. That is so if the old picture must
    /// not be seen at the new current, or if the chip lacks its clock.
    raises_current: bool,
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

    /// Returns the peak current of a dot, as if the global current and its scaling were 256.
    fn peak_current(&self, iset_ohms: u32) -> Microamps;

    /// Returns the share of `dot` in the load, which [`supply`] defines.
    fn load(&self, board: &Board, _dot: Dot, output: DotOutput) -> u32 {
        board.load_of_8_bit_pwm(output)
    }

    /// Lets `dot` conduct, and sets its `scaling` if the chip has that.
    fn declare_dot(&self, registers: &mut RegisterCache, board: &Board, dot: Dot, scaling: u8);

    fn set_level(&self, registers: &mut RegisterCache, board: &Board, dot: Dot, output: DotOutput);

    /// Sets the level of each of the `dots` to its output at this `global_current`.
    ///
    /// The loop is here so that each chip gets a copy of it, with no indirect call for a dot.
    fn set_levels(
        &self,
        registers: &mut RegisterCache,
        stage: &OutputStage<'_>,
        dots: &Set<Dot>,
        global_current: u8,
    ) {
        let set = |dot| self.set_level(registers, stage.board, dot, stage.dot(dot, global_current));
        dots.iter().for_each(set);
    }

    /// Returns the first PWM register of the picture that the chip shows.
    fn first_shown_level(&self, _registers: &RegisterCache) -> Register {
        self.info().first_level
    }

    /// Sends the dirty registers, in an order in which no LED flashes or passes its current limit.
    fn send(&self, link: &mut Link<'_>, flags: SendFlags) -> ChipResult;

    /// Begins an update of a running chip whose registers are known, so that its budget holds. In
    /// this step and in the [`Self::send`] that follows, the load never passes both the old load
    /// plus `headroom` and the new load.
    fn send_within(&self, link: &mut Link<'_>, headroom: u32) -> ChipResult;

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

    pub(crate) fn takes(&self, property: &CStr) -> bool {
        self.properties().any(|own| own == property)
    }
}
