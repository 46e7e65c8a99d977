// SPDX-License-Identifier: GPL-2.0

//! This module estimates the mean current of a chip's LEDs, from the datasheet's typical figures.
//!
//! That current is the product of a constant, the global current and the load. The load is the sum,
//! over all dots, of the PWM duty cycle times the scaling. Both are counted in 256ths.

use super::current::Microamps;
use crate::util::largest_fitting;
use core::ffi::CStr;

pub(crate) const SUPPLY_MAX: &CStr = c"issi,supply-max-microamp";

/// The value of a duty cycle, a scaling or a global current that lets all current pass. A chip that
/// lacks the register acts as if it held this.
pub(super) const UNSCALED: u16 = 256;

/// The load of a dot that conducts all the time, with no scaling.
pub(super) const FULL_LOAD: u32 = 256 * 256;

/// The bits below a microamp that [`SupplyModel`] keeps.
const FRACTION_BITS: u32 = 6;

/// The bits below a microamp in the product of a load, a global current and a dot's current.
const SHIFT: u32 = FULL_LOAD.ilog2() + UNSCALED.ilog2() + FRACTION_BITS;

/// Converts between the load and the current.
#[derive(Clone, Copy)]
pub(crate) struct SupplyModel {
    /// The mean current of a [`FULL_LOAD`] at an [`UNSCALED`] global current, rounded up.
    dot_current: u32,
}

impl SupplyModel {
    /// A dot draws the current `peak` for `part` out of `whole` of the time.
    pub(super) fn new(peak: Microamps, (part, whole): (u16, u16)) -> Self {
        let mean = (peak.numerator * u64::from(part)) << FRACTION_BITS;
        let denominator = peak.denominator * u64::from(whole);
        let is_below = |current: u32| denominator.saturating_mul(current.into()) < mean;
        Self {
            dot_current: largest_fitting(is_below) + 1,
        }
    }

    /// Returns the mean current of `load`, rounded up.
    #[inline(never)]
    pub(super) fn microamps(self, load: u32, global_current: u16) -> u32 {
        let scaled_load = u64::from(load) * u64::from(global_current);
        let current = scaled_load.saturating_mul(self.dot_current.into());
        let microamps = current.saturating_add((1 << SHIFT) - 1) >> SHIFT;
        microamps.min(u32::MAX.into()) as u32
    }

    /// Returns the highest load that stays within `budget` at this global current.
    pub(super) fn highest_load(self, budget: u32, global_current: u16) -> u32 {
        let per_load = u64::from(self.dot_current) * u64::from(global_current);
        largest_fitting(|load| per_load.saturating_mul(load.into()) <= u64::from(budget) << SHIFT)
    }

    /// Returns the highest register value with which `load` stays within `budget`.
    pub(super) fn highest_step(self, budget: u32, load: u32) -> u8 {
        largest_fitting(|step| step <= 255 && self.microamps(load, step as u16) <= budget) as u8
    }
}
