// SPDX-License-Identifier: GPL-2.0

//! This module describes what a board has wired to one chip. That does not change after probe.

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
    picture::{
        Dot,
        Geometry,
        Layout,
        LedId,
        TimeScale, //
    },
    regcache::RegisterCache, //
    util::{
        NoMemory,
        Set,
        Table, //
    },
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
    /// It is known only if the device tree gives the resistor.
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
    /// Returns a board with no options and no LEDs yet, and its register cache.
    pub(crate) fn new(chip: &'static dyn Chip) -> Result<(Self, RegisterCache), NoMemory> {
        let dots = chip.info().geometry.dot_count();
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
        Ok((board, RegisterCache::new(chip.info().pages)?))
    }

    /// Reads the controller's properties, and puts its options into `registers`.
    pub(crate) fn configure(
        &mut self,
        node: &dyn Properties,
        registers: &mut RegisterCache,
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

    /// Returns the lowest setting of the limiter that a dot can have.
    pub(crate) fn least_limit(&self) -> u8 {
        match self.chip.info().limiter {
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
        self.chip.info().geometry
    }

    pub(super) fn limit_of(&self, dot: Dot) -> u8 {
        self.limits[dot]
    }

    /// Returns the highest global current that keeps within the device tree's limits.
    pub(super) fn global_limit(&self) -> u8 {
        match self.chip.info().limiter {
            Limiter::GlobalCurrent => self.lowest_limit,
            Limiter::Scaling | Limiter::Resistor => u8::MAX,
        }
    }

    /// Returns the available times if `led` can breathe. A capped LED cannot, because an engine
    /// always rises to full scale.
    pub(crate) fn time_scale_of(&self, led: LedId) -> Option<TimeScale> {
        let is_full = |(_, cap)| cap == self.features.full_scale;
        self.time_scale
            .filter(|_| self.layout.caps_of(led).all(is_full))
    }
}
