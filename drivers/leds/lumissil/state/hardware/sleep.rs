// SPDX-License-Identifier: GPL-2.0

//! This module puts a dark chip into software shutdown, and wakes it. The chip keeps its supply,
//! its pins and its registers meanwhile.

use super::Hardware;
use crate::{
    chip::Rewrite,
    regcache::{
        ChipError,
        ChipResult, //
    }, //
    state::{
        machine::Event,
        Platform, //
    },
};

/// If runtime PM has failed to wake the chip, it is asked again after this time.
pub(super) const WAKE_RETRY_MS: u64 = 1000;

/// The reasons for which a chip must be awake.
#[derive(Clone, Copy, Default)]
pub(super) struct WakeReasons {
    /// An LED was lit when the shadow was last rendered.
    pub(super) has_light: bool,
    gives_clock: bool,
}

impl WakeReasons {
    pub(super) fn any(self) -> bool {
        self.has_light || self.gives_clock
    }
}

impl<H: Platform> Hardware<H> {
    /// Returns whether the chip is meant to be in software shutdown.
    pub(crate) fn sleeps(&self) -> bool {
        self.state.sleeps()
    }

    /// Returns whether the caller must now wake the chip through runtime PM.
    pub(crate) fn must_wake(&self) -> bool {
        self.state.sleeps() && self.state.is_running() && self.wake_reasons.any()
    }

    pub(super) fn expect_awake(&self) -> ChipResult {
        (!self.state.sleeps())
            .then_some(())
            .ok_or(ChipError::NotRunning)
    }

    /// Tells an output whether an input is awake.
    pub(crate) fn set_clock_needed(&mut self, is_needed: bool) {
        self.wake_reasons.gives_clock = is_needed;
        self.update_pm_ref();
    }

    pub(super) fn update_pm_ref(&mut self) {
        self.platform
            .hold_pm_ref(self.wake_reasons.any() && !self.state.is_stopped());
    }

    /// Puts the chip to sleep, or returns `false` if it must stay awake after all. After a bus
    /// error, the worker keeps retrying. For a sync input, the caller must hold the cascade.
    #[must_use]
    pub(crate) fn sleep(&mut self) -> bool {
        if !self.state.is_running() {
            return false;
        }
        self.render();
        self.platform.wake_worker();
        // Going to sleep erases the evidence of a reset, so the chip is checked first. The check
        // renders the shadow again, and may find that an LED has been lit meanwhile.
        if !self.wake_reasons.any() && self.state.is_healthy() {
            let _ = self.transact(|this| this.check_and_refresh(Rewrite::Always));
        }
        if self.wake_reasons.any() {
            return false;
        }

        self.handle_event(Event::Sleep);
        if !self.is_backing_off() {
            let _ = self.update();
        }
        true
    }

    /// Wakes the chip and shows the picture. After a bus error, the worker keeps retrying. A sync
    /// input must be woken through its cascade.
    pub(crate) fn wake(&mut self) {
        self.handle_event(Event::Wake);
        self.start_check_interval();
        let _ = self.update();
        self.platform.wake_worker();
    }
}
