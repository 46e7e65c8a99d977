// SPDX-License-Identifier: GPL-2.0

//! This module defines the functions that only some chips have. They decide which files and
//! properties a chip gets.

use super::{
    Board,
    Faults, //
};
use crate::{
    picture::{
        Dot,
        EngineId,
        Programs,
        TimeScale,
        ENGINE_COUNT, //
    },
    regcache::{
        ChipResult,
        Field,
        Link,
        RegisterCache, //
    }, //
};
use core::ffi::CStr;

/// Has one entry for each engine, which is `Some` if that engine has finished.
pub(crate) type Finished = [Option<EngineId>; ENGINE_COUNT];

/// Engines that fade dots without the CPU. A chip with them takes `interrupts`.
pub(crate) trait Breathing {
    /// Returns the times that are available with the options in `registers`.
    fn time_scale(&self, registers: &RegisterCache) -> TimeScale;

    fn set_engine(&self, registers: &mut RegisterCache, dot: Dot, engine: Option<EngineId>);

    fn set_programs(&self, registers: &mut RegisterCache, programs: &Programs);

    /// Sets whether a finished engine pulls INTB low.
    fn set_interrupt(&self, registers: &mut RegisterCache, is_enabled: bool);

    /// Returns which engines have finished since the last call, and releases INTB.
    fn take_finished(&self, link: &mut Link<'_>) -> ChipResult<Finished>;
}

/// A test for open and shorted LEDs. A chip with it gets the fault files.
pub(crate) trait Detection {
    /// Tests a running chip, within the `budget` if there is one. It may overwrite the dots'
    /// registers and the global current.
    fn detect(&self, link: &mut Link<'_>, board: &Board, budget: Option<u32>)
        -> ChipResult<Faults>;

    /// Returns the mean current that the test may need for each dot, if that can be more than the
    /// lowest global current gives.
    fn microamps_per_dot(&self) -> u32 {
        0
    }
}

/// Receives the levels that were read from a chip. It is not a `dyn FnMut`, because calling one
/// fails CFI with `rustc` 1.85.
pub(crate) trait Levels {
    fn found(&mut self, dot: Dot, level: u16);
}

/// Reading the levels back from the chip. With it, `default-state = "keep"` needs no
/// `default-brightness`.
pub(crate) trait ReadBack {
    /// Passes the level of each declared dot to `levels`, unless the chip is dark.
    fn read_levels(
        &self,
        link: &mut Link<'_>,
        board: &Board,
        levels: &mut dyn Levels,
    ) -> ChipResult;
}

/// A flag that shows an overheated die. A chip with it gets `over_temperature`.
pub(crate) trait Thermometer {
    fn is_too_hot(&self, link: &mut Link<'_>) -> ChipResult<bool>;
}

pub(crate) const SYNC_MODE: &CStr = c"issi,sync-mode";

/// A chip's part in a sync cascade.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SyncRole {
    Output,
    Input,
}

/// The field that sets the SYNC pin, with its code for each role. A chip with it takes
/// [`SYNC_MODE`].
#[derive(Clone, Copy)]
pub(super) struct SyncPin {
    pub(super) field: Field,
    pub(super) output: u8,
    pub(super) input: u8,
}

impl SyncPin {
    pub(super) fn set(self, registers: &mut RegisterCache, role: Option<SyncRole>) {
        let code = match role {
            None => 0,
            Some(SyncRole::Output) => self.output,
            Some(SyncRole::Input) => self.input,
        };
        registers.set_field(self.field, code);
    }
}
