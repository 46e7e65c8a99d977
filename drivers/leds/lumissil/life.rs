// SPDX-License-Identifier: GPL-2.0

//! Decides when a chip is spoken to: its state, its retries and its part in a cascade.
//!
//! It makes no kernel calls, and reaches the world through [`Host`] and [`Pins`].

use crate::{
    basics::Set,
    chip::{
        Board,
        Faults, //
    },
    picture::{
        LedId,
        Shadow, //
    },
    wire::{
        Bus,
        ChipError,
        ChipResult, //
    }, //
};
use core::ops::DerefMut;

mod backoff;
mod cascade;
mod hardware;
mod state;

pub(crate) use cascade::Cascade;
pub(crate) use hardware::Hardware;
pub(crate) use state::Duty;

/// What surrounds a chip's [`Hardware`].
pub(crate) trait Host {
    type Bus: Bus;
    type Pins: Pins;

    fn board(&self) -> &Board;

    /// Returns the milliseconds of a clock that never goes back, and runs while the system sleeps.
    fn now(&self) -> u64;

    fn shadow(&self) -> impl DerefMut<Target = Shadow>;

    /// Has [`Hardware::serve`] called soon.
    fn wake_worker(&self);

    /// Says whether the chip is needed. It is told to sleep only after a while without need.
    fn keep_awake(&mut self, is_needed: bool);

    fn report(&mut self, news: News);
}

/// The supply and the control pins of a chip.
pub(crate) trait Pins {
    fn has_enable_pin(&self) -> bool;

    /// Makes the chip answer on the bus. SDB stays as it is.
    fn reach(&mut self) -> ChipResult;

    /// Makes the chip ready to light. Does nothing if it is.
    fn switch_on(&mut self) -> ChipResult;

    /// Has the next [`Self::switch_on`] drive the pins again.
    fn forget(&mut self);

    /// Withdraws this chip's claim on SDB and on the supply.
    fn switch_off(&mut self) -> ChipResult;

    /// Frees an I2C interface that is stuck within a byte. The registers are not affected.
    fn reset_interface(&mut self) -> ChipResult;
}

/// How a chip and its bus have behaved since probe.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Health {
    /// A message has failed, and the chip has not been restored yet.
    pub(crate) is_unreachable: bool,
    /// When the chip last started, resumed or was restored, if it has been answering since.
    pub(crate) healthy_since: Option<u64>,
    pub(crate) bus_errors: u32,
    pub(crate) power_losses: u32,
}

/// What users may want to know.
pub(crate) enum News {
    HealthChanged(Health),
    BreathsEnded(Set<LedId>),
    Tested(Faults),
    /// An operation on a running chip has succeeded.
    Answered,
    ContactLost(ChipError),
    PowerLost,
    /// The chip's reset indicator does not work while it runs, or else while it sleeps.
    NoResetIndicator {
        is_asleep: bool,
    },
    IntbStuck,
    /// A sync input waits for an output to bind.
    LacksOutput,
    NotSwitchedOff(ChipError),
}
