// SPDX-License-Identifier: GPL-2.0

//! This module computes the register value that keeps a dot's peak current within a limit, for a
//! given resistor.

use super::Limiter;
use crate::util::largest_fitting;
use core::{
    ffi::CStr,
    ops::RangeInclusive, //
};

pub(crate) const ISET: &CStr = c"issi,iset-ohms";

/// Resistors outside this range are mistakes, such as kilohms given as ohms. The bound also keeps
/// the products below within 64 bits.
pub(super) const ISET_OHMS: RangeInclusive<u32> = 1_000..=1_000_000;

/// A current in microamps, as a fraction.
#[derive(Clone, Copy)]
pub(crate) struct Microamps {
    pub(crate) numerator: u64,
    pub(crate) denominator: u64,
}

/// The microamps, as a fraction, that each step of a chip's limiting register adds to a dot.
#[derive(Clone, Copy)]
pub(crate) struct CurrentStep {
    numerator: u64,
    denominator: u64,
}

impl CurrentStep {
    /// `peak` is the result of [`super::Chip::peak_current`].
    pub(super) fn new(peak: Microamps, limiter: Limiter) -> Self {
        let (part, whole) = match limiter {
            Limiter::GlobalCurrent => (1, 256),
            // This is the step at a global current of 255.
            Limiter::Scaling => (255, 256 * 256),
            Limiter::Resistor => (1, 255),
        };
        Self {
            numerator: peak.numerator * part,
            denominator: peak.denominator * whole,
        }
    }

    /// Returns the most steps, up to 255, that stay within `microamps`.
    pub(crate) fn steps_within(self, microamps: u32) -> u8 {
        let limit = self.denominator.saturating_mul(microamps.into());
        largest_fitting(|steps| steps <= 255 && self.numerator * u64::from(steps) <= limit) as u8
    }

    /// Returns whether `steps`, at a global current of `global` out of 255, reach `microamps`.
    pub(crate) fn reaches(self, steps: u8, global: u8, microamps: u16) -> bool {
        let current = self
            .numerator
            .saturating_mul(u64::from(steps) * u64::from(global));
        current >= self.denominator * 255 * u64::from(microamps)
    }

    /// Returns the lowest limit that allows `steps`.
    pub(crate) fn least_microamps(self, steps: u8) -> u32 {
        largest_fitting(|limit| self.steps_within(limit) < steps) + 1
    }
}
