// SPDX-License-Identifier: GPL-2.0

//! This module stops a chip for system sleep, unbind and shutdown, and resumes it.

use super::Hardware;
use crate::{
    chip::Rewrite,
    state::{
        machine::Event,
        Notification,
        Pins, //
        Platform,
    }, //
};

impl<H: Platform> Hardware<H> {
    /// Returns whether an LED with `retain-state-suspended` is lit.
    pub(crate) fn has_retained_light(&self) -> bool {
        let (board, shadow) = (self.platform.board(), self.platform.shadow());
        let mut retained = board.lit_in_suspend.iter();
        self.state.is_running() && retained.any(|led| shadow.is_lit(&board.layout, led))
    }

    /// Leaves the chip dark and unpowered until [`Self::resume`]. Counted patterns pause.
    pub(crate) fn suspend(&mut self) {
        self.switch_off(Event::Suspend);
        self.platform.shadow().pause_timer(self.platform.now());
    }

    /// Leaves only the LEDs with `retain-state-suspended` lit, until [`Self::resume`].
    pub(crate) fn retain(&mut self) {
        if !self.state.is_running() {
            return;
        }
        let board = self.platform.board();
        self.programmer.show_only(board, board.lit_in_suspend);
        self.handle_event(Event::Retain);
        let result = self.retry_now(|this| {
            this.check_and_refresh(Rewrite::Always)?;
            this.prepare_for_idle_bus()
        });
        match result {
            Ok(()) => self.handle_event(Event::RetentionReady),
            Err(error) => {
                self.invalidate_cache();
                self.platform.notify(Notification::NotSwitchedOff(error));
            }
        }
    }

    pub(crate) fn resume(&mut self) {
        let (layout, now) = (&self.platform.board().layout, self.platform.now());
        self.platform.shadow().resume_timer(layout, now);
        self.programmer.show_all();
        self.handle_event(Event::Start);
        let _ = self.update();
        // Patterns may have ended meanwhile, or an LED may have been lit on a chip that is asleep.
        self.platform.wake_worker();
    }

    /// Resumes from hibernation. Another kernel has controlled the chip and its pins meanwhile.
    pub(crate) fn restore(&mut self) {
        self.pins.invalidate();
        self.programmer.forget_picture();
        self.invalidate_cache();
        self.resume();
    }

    /// Leaves the chip dark and unpowered permanently.
    pub(crate) fn stop(&mut self) {
        self.switch_off(Event::Stop);
        self.update_pm_ref();
    }

    fn switch_off(&mut self, cause: Event) {
        self.invalidate_cache();
        self.render();

        let mut reset = Ok(());
        if self.state.is_writable() {
            reset = self.retry_now(|this| this.programmer.reset(this.platform.board()));
        }
        match self.pins.switch_off().and(reset) {
            // After a failed probe, the cause has been logged already.
            Err(error) if self.state.is_running() => {
                self.platform.notify(Notification::NotSwitchedOff(error))
            }
            _ => (),
        }
        self.handle_event(cause);
    }

    /// Leaves only the LEDs with `retain-state-shutdown` lit, for a reboot or a power-off.
    pub(crate) fn shut_down(&mut self) {
        let retained = self.platform.board().lit_in_shutdown;
        if retained.is_empty() || !self.state.is_running() {
            return self.stop();
        }
        // From now on, no code runs that could release INTB, keep a clock running, or wake the
        // chip.
        self.stop_using_interrupt();
        self.handle_event(Event::Stop);
        self.programmer.show_only(self.platform.board(), retained);
        self.render();
        if self.wake_reasons.has_light {
            self.handle_event(Event::Wake);
        }
        if let Err(error) = self.retry_now(|this| this.check_and_refresh(Rewrite::Always)) {
            self.platform.notify(Notification::NotSwitchedOff(error));
        }
    }
}
