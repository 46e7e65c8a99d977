// SPDX-License-Identifier: GPL-2.0

//! This module records the light of a dot over time, whether an engine or the bus changes it.

use std::time::Duration;

/// The [`Light::share`](crate::Light::share) of one dot, at each multiple of [`Curve::STEP`].
#[derive(Clone, Debug)]
pub struct Curve {
    pub start: Duration,
    pub shares: Vec<f64>,
}

impl Curve {
    pub const STEP: Duration = Duration::from_millis(5);

    pub(crate) fn new(start: Duration) -> Self {
        Self {
            start,
            shares: Vec::new(),
        }
    }

    /// Returns the time of the sample with this index.
    pub fn time_of(&self, index: usize) -> Duration {
        self.start + Self::STEP * index as u32
    }

    /// Adds the samples before `now`. The chip's registers must not have changed since the last call.
    pub(crate) fn extend(&mut self, now: Duration, share_at: impl Fn(Duration) -> f64) {
        while self.time_of(self.shares.len()) < now {
            self.shares.push(share_at(self.time_of(self.shares.len())));
        }
    }

    pub fn peak(&self) -> f64 {
        self.shares.iter().copied().fold(0.0, f64::max)
    }

    /// Returns the largest difference between the two curves, over the length of the shorter one.
    /// Each sample is compared with the nearest value that `other` has within the time `slack`.
    pub fn distance(&self, other: &Self, slack: Duration) -> f64 {
        let reach = (slack.as_millis() / Self::STEP.as_millis()) as usize;
        let len = self.shares.len().min(other.shares.len());
        let distance_at = |index: usize| {
            let near = &other.shares[index.saturating_sub(reach)..len.min(index + reach + 1)];
            let distances = near.iter().map(|share| (share - self.shares[index]).abs());
            distances.fold(f64::MAX, f64::min)
        };
        (0..len).map(distance_at).fold(0.0, f64::max)
    }
}
