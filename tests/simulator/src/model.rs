// SPDX-License-Identifier: GPL-2.0

//! This module defines what every chip model provides.

use crate::Departure;
use std::{collections::BTreeMap, time::Duration};

/// A defect of one LED.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    Open,
    Short,
}

/// The state of a SYNC pin.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sync {
    Off,
    Output,
    Input,
}

/// What a chip drives into one dot. All of it is zero if no current can flow.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Light {
    /// The PWM value in force. For a 3738, the sum of the four.
    pub pwm: u32,
    pub peak_ma: f64,
    pub average_ma: f64,
    /// The average current as a share of the most that the resistor allows.
    pub share: f64,
    /// The auto-breath engine, from 1, that drives the dot.
    pub engine: Option<u8>,
}

/// What a chip gets from its board, apart from I2C.
pub struct Surroundings<'a> {
    pub now: Duration,
    pub iset_ohms: f64,
    /// SDB is high.
    pub enabled: bool,
    /// Some chip drives the SYNC line.
    pub sync_clock: bool,
    pub celsius: f64,
    /// How much longer than the datasheet's the chip's times are.
    pub slowness: f64,
    pub lock_outlasts_messages: bool,
    pub departure: Option<Departure>,
    pub faults: &'a BTreeMap<usize, Fault>,
}

impl Surroundings<'_> {
    pub fn has(&self, departure: Departure) -> bool {
        self.departure == Some(departure)
    }
}

/// What a datasheet does not allow, in words.
pub type Violation = String;

/// The registers of one chip. A new model is in its power-on state.
pub trait Model: Send {
    /// Is called with the first byte of a write. Before a read, that is the only byte.
    fn addressed(&mut self, _register: u8, _world: &Surroundings) {}

    /// A refused write changes nothing, unless the chip is known to store it.
    fn write(&mut self, register: u8, value: u8, world: &Surroundings) -> Result<(), Violation>;

    /// A refused read still puts a byte on the wire.
    fn read(&mut self, register: u8, world: &Surroundings) -> (u8, Option<Violation>);

    fn light(&self, dot: usize, world: &Surroundings) -> Light;

    /// Returns what a dot adds to the supply current. A dot that an engine drives counts at its
    /// peak.
    fn supply_ma(&self, dot: usize, world: &Surroundings) -> f64 {
        self.light(dot, world).average_ma
    }

    /// Looks at a register without the bus.
    fn peek(&self, page: u8, register: u8) -> u8;

    /// Returns whether the chip is out of software shutdown.
    fn is_awake(&self) -> bool;

    /// Returns whether the last byte asked for a reset.
    fn wants_reset(&self) -> bool {
        false
    }

    /// Is called when SDB rises.
    fn leave_shutdown(&mut self) {}

    /// Returns whether it is storing a write, and so does not answer.
    fn is_busy(&self, _now: Duration) -> bool {
        false
    }

    /// Returns whether `register` is read-only. A write of up to two values has no effect there.
    fn is_read_only(&self, _register: u8) -> bool {
        false
    }

    fn answers_with_sdb_low(&self) -> bool {
        true
    }

    /// Returns whether a page was selected since power-on, if the chip has pages.
    fn has_page(&self) -> bool {
        true
    }

    /// Returns whether a burst may go on from `register` to the next one.
    fn continues_after(&self, _register: u8) -> bool {
        true
    }

    /// Returns whether a read may go on to the next register.
    fn reads_in_bursts(&self) -> bool {
        true
    }

    fn sync(&self) -> Sync {
        Sync::Off
    }

    /// Returns whether INTB is low.
    fn interrupts(&mut self, _world: &Surroundings) -> bool {
        false
    }

    /// Returns each time that the engines were started.
    fn engine_starts(&self) -> &[Duration] {
        &[]
    }
}

/// Refuses a value with bits outside `mask`.
pub fn within(mask: u8, register: u8, value: u8) -> Result<u8, Violation> {
    match value & !mask {
        0 => Ok(value),
        _ => Err(format!(
            "{value:02X}h sets reserved bits of {register:02X}h"
        )),
    }
}

/// Returns the share of the current that thermal roll-off leaves, from the TS and TROF codes.
pub fn rolloff(start: u8, remainder: u8, celsius: f64) -> f64 {
    if is_hot(start, celsius) {
        [1.0, 0.75, 0.55, 0.30][usize::from(remainder)]
    } else {
        1.0
    }
}

pub fn is_hot(start: u8, celsius: f64) -> bool {
    celsius > [140.0, 120.0, 100.0, 90.0][usize::from(start)]
}
