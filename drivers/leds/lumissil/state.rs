// SPDX-License-Identifier: GPL-2.0

//! This module decides when the driver uses a chip's bus. It has the chip's state machine, its
//! retries and its part in a cascade.
//!
//! It makes no kernel calls. All that it needs from outside comes through [`Platform`] and
//! [`Pins`].

use crate::{
    chip::{
        Board,
        Faults, //
    },
    picture::{
        PatternEvents,
        Shadow, //
    },
    regcache::{
        Bus,
        ChipError,
        ChipResult, //
    }, //
};
use core::{
    fmt::Arguments,
    ops::DerefMut, //
};

mod backoff;
mod cascade;
mod hardware;
mod machine;

pub(crate) use cascade::Cascade;
pub(crate) use hardware::Hardware;
pub(crate) use machine::CascadeAction;

/// The services that [`Hardware`] needs. The kernel provides them, and so do the property tests.
pub(crate) trait Platform {
    type Bus: Bus;
    type Pins: Pins;

    fn board(&self) -> &Board;

    /// Returns the milliseconds of a clock that never goes back, and runs while the system sleeps.
    fn now(&self) -> u64;

    fn shadow(&self) -> impl DerefMut<Target = Shadow>;

    /// Makes the worker call [`Hardware::serve`] soon.
    fn wake_worker(&self);

    /// Takes or drops a runtime PM reference. Without one, the chip is put to sleep after a delay.
    fn hold_pm_ref(&mut self, is_needed: bool);

    /// Logs a line if the user has asked for debug output.
    fn log_debug(&self, text: Arguments<'_>);

    fn notify(&mut self, notification: Notification);
}

/// The supply and the control pins of a chip.
pub(crate) trait Pins {
    fn has_enable_pin(&self) -> bool;

    /// Switches the supply on and releases IICRST, so that the chip answers. SDB stays as it is.
    fn enable_supply(&mut self) -> ChipResult;

    /// Switches the supply on and raises SDB. Does nothing if that has been done.
    fn switch_on(&mut self) -> ChipResult;

    /// Makes the next [`Self::switch_on`] drive the pins again.
    fn invalidate(&mut self);

    /// Lowers SDB and switches the supply off, unless another chip still needs them.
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

/// An event that the log or user space may need to know of.
pub(crate) enum Notification {
    HealthChanged(Health),
    PatternsChanged(PatternEvents),
    DetectionDone(Faults),
    /// An operation on a running chip has succeeded.
    Answered,
    ContactLost(ChipError),
    PowerLost,
    /// The chip's reset indicator does not work, either while the chip runs or while it sleeps.
    NoResetIndicator {
        is_asleep: bool,
    },
    IntbStuck,
    /// A sync input waits for an output to bind.
    LacksOutput,
    NotSwitchedOff(ChipError),
}
