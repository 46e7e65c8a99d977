// SPDX-License-Identifier: GPL-2.0

//! The functions that only some chips have. The files and properties of a chip follow from them.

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
    wire::{
        ChipResult,
        Field,
        Link,
        Registers, //
    }, //
};
use core::ffi::CStr;

/// The engines that have run out, each in its own place.
pub(crate) type Finished = [Option<EngineId>; ENGINE_COUNT];

/// Engines that fade dots by themselves. It brings `hw_pattern`, `breathing` and `interrupts`.
pub(crate) trait Breathing {
    /// Returns the times on offer with the options in `registers`.
    fn time_scale(&self, registers: &Registers) -> TimeScale;

    fn set_engine(&self, registers: &mut Registers, dot: Dot, engine: Option<EngineId>);

    fn set_programs(&self, registers: &mut Registers, programs: &Programs);

    /// Sets whether a finished engine pulls INTB low.
    fn set_interrupt(&self, registers: &mut Registers, is_enabled: bool);

    /// Returns which engines have finished since the last call, and releases INTB.
    fn take_finished(&self, link: &mut Link<'_>) -> ChipResult<Finished>;
}

/// A test for open and shorted LEDs. It brings the fault files.
pub(crate) trait Detection {
    /// Tests a running chip. It may overwrite the dots' registers and the global current.
    fn detect(&self, link: &mut Link<'_>, board: &Board) -> ChipResult<Faults>;
}

/// What takes the levels that were read. It is no `dyn FnMut`, as a call of one fails CFI with
/// `rustc` 1.85.
pub(crate) trait Levels {
    fn found(&mut self, dot: Dot, level: u16);
}

/// Levels that can be read. With it, `default-state = "keep"` needs no hint.
pub(crate) trait ReadBack {
    /// Passes the level of each declared dot to `levels`, unless the chip is dark.
    fn read_levels(
        &self,
        link: &mut Link<'_>,
        board: &Board,
        levels: &mut dyn Levels,
    ) -> ChipResult;
}

/// A flag for a hot die. It brings `over_temperature`.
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

/// A pin that shares the clock, with the codes of its roles. It brings [`SYNC_MODE`].
#[derive(Clone, Copy)]
pub(super) struct SyncPin {
    pub(super) field: Field,
    pub(super) output: u8,
    pub(super) input: u8,
}

impl SyncPin {
    pub(super) fn set(self, registers: &mut Registers, role: Option<SyncRole>) {
        let code = match role {
            None => 0,
            Some(SyncRole::Output) => self.output,
            Some(SyncRole::Input) => self.input,
        };
        registers.set_field(self.field, code);
    }
}
