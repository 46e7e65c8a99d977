// SPDX-License-Identifier: GPL-2.0

//! What a board has wired to one chip. It does not change after probe.

use super::{
    current::{
        CurrentStep,
        ISET_OHMS, //
    },
    Chip,
    Features,
    Limiter,
    Properties,
    Refused,
    SyncRole,
    ISET,
    SYNC_MODE, //
};
use crate::{
    basics::{
        NoMemory,
        Set,
        Table, //
    },
    picture::{
        Dot,
        Geometry,
        Layout,
        LedId,
        TimeScale, //
    },
    wire::Registers, //
};
use core::ffi::CStr;

pub(crate) const RESET_CHECK_MS: &CStr = c"issi,reset-check-ms";
const DEFAULT_RESET_CHECK_MS: u32 = 2000;

/// Returns whether a chip can be checked for a power loss at this interval. 0 turns the check off.
pub(crate) fn is_reset_check_interval(milliseconds: u32) -> bool {
    matches!(milliseconds, 0 | 100..=60_000)
}

/// One chip, its options and its LEDs.
pub(crate) struct Board {
    pub(crate) chip: &'static dyn Chip,
    pub(crate) features: Features,
    pub(crate) layout: Layout,
    pub(crate) sync_role: Option<SyncRole>,
    /// The first value of `reset_check_ms`.
    pub(crate) reset_check_ms: u32,
    /// Known if the board gives its resistor.
    pub(crate) current_step: Option<CurrentStep>,
    /// LEDs that stay lit through a reboot.
    pub(crate) lit_in_shutdown: Set<LedId>,
    /// LEDs that stay lit while the system sleeps.
    pub(crate) lit_in_suspend: Set<LedId>,
    time_scale: Option<TimeScale>,
    /// The highest setting of the chip's [`Limiter`] that each dot tolerates.
    limits: Table<Dot, u8>,
    lowest_limit: u8,
}

impl Board {
    /// Returns a board with no options and no LEDs yet, and its shadow registers.
    pub(crate) fn new(chip: &'static dyn Chip) -> Result<(Self, Registers), NoMemory> {
        let dots = chip.facts().geometry.dot_count();
        let board = Self {
            chip,
            features: Features::default(),
            layout: Layout::new(dots)?,
            sync_role: None,
            reset_check_ms: DEFAULT_RESET_CHECK_MS,
            current_step: None,
            lit_in_shutdown: Set::default(),
            lit_in_suspend: Set::default(),
            time_scale: None,
            limits: Table::new(dots)?,
            lowest_limit: u8::MAX,
        };
        Ok((board, Registers::new(chip.facts().pages)?))
    }

    /// Reads the controller's properties, and puts its options into `registers`.
    pub(crate) fn configure(
        &mut self,
        node: &dyn Properties,
        registers: &mut Registers,
    ) -> Result<(), Refused> {
        let chip = self.chip;
        self.features = chip.configure(node, registers)?;
        self.time_scale = chip
            .breathing()
            .map(|engines| engines.time_scale(registers));

        let ohms = node.number_in(ISET, *ISET_OHMS.start(), *ISET_OHMS.end())?;
        self.current_step = ohms.map(|ohms| chip.current_step(ohms));
        let roles = [(c"output", SyncRole::Output), (c"input", SyncRole::Input)];
        self.sync_role = node.keyword(SYNC_MODE, &roles)?;

        self.reset_check_ms = match node.number(RESET_CHECK_MS)? {
            Some(interval) if !is_reset_check_interval(interval) => Err(node.refuse_property(
                RESET_CHECK_MS,
                format_args!("{interval} is not allowed, use 0, or 100 to 60000"),
            ))?,
            interval => interval.unwrap_or(DEFAULT_RESET_CHECK_MS),
        };
        Ok(())
    }

    /// Returns the lowest setting that a limit can give a dot.
    pub(crate) fn least_limit(&self) -> u8 {
        match self.chip.facts().limiter {
            Limiter::Resistor => u8::MAX,
            _ => 1,
        }
    }

    /// Like [`Layout::add_dot`], for a dot with a current `limit`.
    pub(crate) fn add_dot(&mut self, dot: Dot, cap: u16, limit: u8) {
        self.layout.add_dot(dot, cap);
        self.limits[dot] = limit;
        self.lowest_limit = self.lowest_limit.min(limit);
    }

    pub(crate) fn geometry(&self) -> Geometry {
        self.chip.facts().geometry
    }

    pub(super) fn limit_of(&self, dot: Dot) -> u8 {
        self.limits[dot]
    }

    /// Returns the global current that stands for the device tree's limits.
    pub(super) fn global_limit(&self) -> u8 {
        match self.chip.facts().limiter {
            Limiter::GlobalCurrent => self.lowest_limit,
            Limiter::Scaling | Limiter::Resistor => u8::MAX,
        }
    }

    /// Returns the times on offer if `led` can breathe. An engine always rises to full scale.
    pub(crate) fn time_scale_of(&self, led: LedId) -> Option<TimeScale> {
        let is_full = |(_, cap)| cap == self.features.full_scale;
        self.time_scale
            .filter(|_| self.layout.caps_of(led).all(is_full))
    }
}
