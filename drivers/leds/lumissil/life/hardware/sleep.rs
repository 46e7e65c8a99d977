// SPDX-License-Identifier: GPL-2.0

//! Software shutdown while a chip is dark. It keeps its supply, its pins and its registers.

use super::Hardware;
use crate::{
    chip::Rewrite,
    life::{
        state::Event,
        Host, //
    },
    wire::{
        ChipError,
        ChipResult, //
    }, //
};

/// How soon the host is asked again if it has failed to wake the chip.
pub(super) const WAKE_RETRY_MS: u64 = 1000;

/// Why a chip must be awake.
#[derive(Clone, Copy, Default)]
pub(super) struct Needs {
    /// As last rendered.
    pub(super) has_light: bool,
    gives_clock: bool,
}

impl Needs {
    pub(super) fn any(self) -> bool {
        self.has_light || self.gives_clock
    }
}

impl<H: Host> Hardware<H> {
    /// Returns whether the caller must now have the host wake the chip.
    pub(crate) fn must_wake(&self) -> bool {
        self.state.sleeps() && self.state.is_running() && self.needs.any()
    }

    pub(super) fn expect_awake(&self) -> ChipResult {
        (!self.state.sleeps())
            .then_some(())
            .ok_or(ChipError::NotRunning)
    }

    /// Tells an output whether an input is awake.
    pub(crate) fn set_clock_needed(&mut self, is_needed: bool) {
        self.needs.gives_clock = is_needed;
        self.tell_needs();
    }

    pub(super) fn tell_needs(&mut self) {
        self.host
            .keep_awake(self.needs.any() && !self.state.is_stopped());
    }

    /// Puts the chip to sleep, and returns `false` if it is needed after all. After an error, the
    /// worker goes on with it. An input does this through its cascade.
    #[must_use]
    pub(crate) fn sleep(&mut self) -> bool {
        if !self.state.is_running() {
            return false;
        }
        self.render();
        self.host.wake_worker();
        // Going to sleep erases the evidence of a reset. The check renders again, and so can find a
        // light that has come meanwhile.
        if !self.needs.any() && self.state.is_healthy() {
            let _ = self.transact(|this| this.check_and_refresh(Rewrite::Always));
        }
        if self.needs.any() {
            return false;
        }

        self.note(Event::Sleep);
        if !self.is_backing_off() {
            let _ = self.update();
        }
        true
    }

    /// Shows the picture again. After an error, the worker goes on with it. An input does this
    /// through its cascade.
    pub(crate) fn wake(&mut self) {
        self.note(Event::Wake);
        self.start_check_interval();
        let _ = self.update();
        self.host.wake_worker();
    }
}
