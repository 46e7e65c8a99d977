// SPDX-License-Identifier: GPL-2.0

//! This module describes what a board has wired to one chip. That does not change after probe.

use super::{
    current::{
        CurrentStep,
        ISET_OHMS, //
    },
    supply::{
        SupplyModel,
        FULL_LOAD,
        UNSCALED, //
    },
    Chip,
    ChipInfo,
    DotOutput,
    Features,
    Limiter,
    Properties,
    Refused,
    SyncRole,
    ISET,
    SUPPLY_MAX,
    SYNC_MODE, //
};
use crate::{
    picture::{
        Dot,
        Geometry,
        Layout,
        LedId,
        Primary,
        Settings,
        Shadow,
        TimeScale,
        WhiteBalance, //
    },
    regcache::RegisterCache, //
    util::{
        NoMemory,
        Set,
        Table,
        Text, //
    },
};
use core::ffi::CStr;

pub(crate) const GAMMA: &CStr = c"issi,gamma";
pub(crate) const WHITE_BALANCE: &CStr = c"issi,white-balance";
pub(crate) const RESET_CHECK_MS: &CStr = c"issi,reset-check-ms";
const DEFAULT_RESET_CHECK_MS: u32 = 2000;

/// Returns whether a chip can be checked for a power loss at this interval. 0 turns the check off.
pub(crate) fn is_reset_check_interval(milliseconds: u32) -> bool {
    matches!(milliseconds, 0 | 100..=60_000)
}

/// One chip, its options and its LEDs.
pub(crate) struct Board {
    pub(crate) chip: &'static dyn Chip,
    /// This is the chip's, and saves an indirect call for each dot.
    pub(super) info: &'static ChipInfo,
    pub(crate) features: Features,
    pub(crate) layout: Layout,
    pub(crate) sync_role: Option<SyncRole>,
    /// The first value of `reset_check_ms`.
    pub(crate) reset_check_ms: u32,
    /// The first settings. Their budget is also the highest that can be set later.
    pub(crate) settings: Settings,
    /// These two are known only if the device tree gives the resistor.
    pub(crate) current_step: Option<CurrentStep>,
    pub(crate) supply: Option<SupplyModel>,
    /// LEDs that stay lit through a reboot.
    pub(crate) lit_in_shutdown: Set<LedId>,
    /// LEDs that stay lit while the system sleeps.
    pub(crate) lit_in_suspend: Set<LedId>,
    /// The times of the engines, if the chip has any.
    pub(crate) time_scale: Option<TimeScale>,
    /// The highest setting of the chip's [`Limiter`] that each dot tolerates.
    limits: Table<Dot, u8>,
    lowest_limit: u8,
    primaries: Table<Dot, Option<Primary>>,
}

impl Board {
    /// Returns a board with no options and no LEDs yet, and its register cache.
    pub(crate) fn new(chip: &'static dyn Chip) -> Result<(Self, RegisterCache), NoMemory> {
        let dots = chip.info().geometry.dot_count();
        let board = Self {
            chip,
            info: chip.info(),
            features: Features::default(),
            layout: Layout::new(dots)?,
            sync_role: None,
            reset_check_ms: DEFAULT_RESET_CHECK_MS,
            settings: Settings::default(),
            current_step: None,
            supply: None,
            lit_in_shutdown: Set::default(),
            lit_in_suspend: Set::default(),
            time_scale: None,
            limits: Table::new(dots)?,
            lowest_limit: u8::MAX,
            primaries: Table::new(dots)?,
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
        let peak = ohms.map(|ohms| chip.peak_current(ohms));
        self.current_step = peak.map(|peak| CurrentStep::new(peak, self.info.limiter));
        self.supply = peak.map(|peak| SupplyModel::new(peak, self.features.scan_duty));
        self.settings = Settings {
            gamma: node.flag(GAMMA)?,
            white_balance: read_white_balance(node)?,
            budget: node.number(SUPPLY_MAX)?,
            ..Settings::default()
        };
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

    /// Refuses a budget that the LEDs cannot keep to. Call it when all of them have been added.
    pub(crate) fn check_budget(&self, node: &dyn Properties) -> Result<(), Refused> {
        match (self.settings.budget, self.least_budget()) {
            (Some(_), None) => {
                Err(node.refuse_property(SUPPLY_MAX, format_args!("needs {}", Text(ISET))))
            }
            (Some(budget), Some(least)) if budget < least => Err(node.refuse_property(
                SUPPLY_MAX,
                format_args!("{budget} cannot be met with these LEDs, use {least} or more"),
            )),
            _ => Ok(()),
        }
    }

    /// Returns a dark picture with the first settings. Call it when all LEDs have been added.
    pub(crate) fn new_shadow(&self) -> Result<Shadow, NoMemory> {
        Shadow::new(
            self.geometry().dot_count(),
            self.layout.led_count(),
            self.settings,
        )
    }

    /// Returns the lowest budget that the board can have, if it states its resistor.
    ///
    /// That budget allows all dots to be fully on at the lowest global current. So the budget never
    /// has to turn a lit dot dark, and a detection stays within it.
    pub(crate) fn least_budget(&self) -> Option<u32> {
        let dots = self.layout.declared().len().max(1);
        let for_test = self
            .chip
            .detection()
            .map_or(0, |test| test.microamps_per_dot());
        Some(
            self.supply?
                .microamps(dots * FULL_LOAD, 1)
                .max(dots * for_test),
        )
    }

    /// Returns whether the chip has that register, and so the file `global_current`.
    pub(crate) fn has_global_current(&self) -> bool {
        self.info.global_current.is_some()
    }

    /// Returns the factor, in 256ths, by which a global current of `step` scales the load.
    pub(super) fn global_factor(&self, step: u8) -> u16 {
        if self.has_global_current() {
            step.into()
        } else {
            UNSCALED
        }
    }

    /// Returns whether the level of each dot is its duty cycle in 256ths.
    pub(super) fn has_8_bit_pwm(&self) -> bool {
        self.features.full_scale == 255 && self.features.dc_dots.is_empty()
    }

    /// Returns the load of such a dot.
    pub(super) fn load_of_8_bit_pwm(&self, output: DotOutput) -> u32 {
        let scaling = match self.info.limiter {
            Limiter::Scaling => output.scaling.into(),
            Limiter::GlobalCurrent | Limiter::Resistor => UNSCALED,
        };
        u32::from(output.level) * u32::from(scaling)
    }

    /// Returns the lowest setting of the limiter that a dot can have.
    pub(crate) fn least_limit(&self) -> u8 {
        match self.info.limiter {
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

    /// Lets the gain of a colour apply to `dot`.
    pub(crate) fn set_primary(&mut self, dot: Dot, primary: Option<Primary>) {
        self.primaries[dot] = primary;
    }

    pub(super) fn primary_of(&self, dot: Dot) -> Option<Primary> {
        self.primaries[dot]
    }

    pub(crate) fn geometry(&self) -> Geometry {
        self.info.geometry
    }

    pub(super) fn limit_of(&self, dot: Dot) -> u8 {
        self.limits[dot]
    }

    /// Returns the highest global current that keeps within the device tree's limits.
    pub(super) fn global_limit(&self) -> u8 {
        match self.info.limiter {
            Limiter::GlobalCurrent => self.lowest_limit,
            Limiter::Scaling | Limiter::Resistor => u8::MAX,
        }
    }
}

fn read_white_balance(node: &dyn Properties) -> Result<WhiteBalance, Refused> {
    let mut gains = [u8::MAX.into(); 3];
    let is_whole =
        !node.has(WHITE_BALANCE) || node.read_cells(WHITE_BALANCE, &mut gains) == Some(3);
    WhiteBalance::new(gains)
        .filter(|_| is_whole)
        .ok_or_else(|| {
            node.refuse_property(
                WHITE_BALANCE,
                format_args!("must be three gains from 0 to 255"),
            )
        })
}
