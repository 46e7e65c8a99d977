// SPDX-License-Identifier: GPL-2.0

//! What becomes of a chip when the system sleeps, the driver unbinds, or the system goes down.

use super::Hardware;
use crate::{
    basics::Set,
    chip::Rewrite,
    life::{
        state::Event,
        Host,
        News,
        Pins, //
    }, //
};

impl<H: Host> Hardware<H> {
    /// Returns whether an LED with `retain-state-suspended` is lit.
    pub(crate) fn has_retained_light(&self) -> bool {
        let (board, shadow) = (self.host.board(), self.host.shadow());
        let mut retained = board.lit_in_suspend.iter();
        self.state.is_running() && retained.any(|led| shadow.is_lit(&board.layout, led))
    }

    /// Leaves the chip dark and unpowered until [`Self::resume`]. Counted patterns pause.
    pub(crate) fn suspend(&mut self) {
        self.switch_off(Event::Suspend);
    }

    /// Leaves only the LEDs with `retain-state-suspended` lit, until [`Self::resume`].
    pub(crate) fn retain(&mut self) {
        if !self.state.is_running() {
            return;
        }
        let board = self.host.board();
        self.programmer.show_only(board, board.lit_in_suspend);
        self.note(Event::Retain);
        let result = self.insist(|this| {
            this.check_and_refresh(Rewrite::Always)?;
            this.prepare_for_silence()
        });
        match result {
            Ok(()) => self.note(Event::Left),
            Err(error) => {
                self.distrust();
                self.host.report(News::NotSwitchedOff(error));
            }
        }
    }

    pub(crate) fn resume(&mut self) {
        self.programmer.show_only(self.host.board(), Set::full());
        self.note(Event::Start);
        let _ = self.update();
        // Patterns may have run out, and a light may have come for a chip that is asleep.
        self.host.wake_worker();
    }

    /// Resumes from hibernation. Another kernel has had the chip and its pins meanwhile.
    pub(crate) fn restore(&mut self) {
        self.pins.forget();
        self.distrust();
        self.resume();
    }

    /// Leaves the chip dark and unpowered for good.
    pub(crate) fn stop(&mut self) {
        self.switch_off(Event::Stop);
        self.tell_needs();
    }

    fn switch_off(&mut self, cause: Event) {
        self.distrust();
        self.render();

        let mut reset = Ok(());
        if self.state.is_writable() {
            reset = self.insist(|this| this.programmer.reset(this.host.board()));
        }
        match self.pins.switch_off().and(reset) {
            // A probe that failed has said why.
            Err(error) if self.state.is_running() => self.host.report(News::NotSwitchedOff(error)),
            _ => (),
        }
        self.note(cause);
    }

    /// Leaves only the LEDs with `retain-state-shutdown` lit, for a reboot or a power-off.
    pub(crate) fn shut_down(&mut self) {
        let retained = self.host.board().lit_in_shutdown;
        if retained.is_empty() || !self.state.is_running() {
            return self.stop();
        }
        // Nothing will be there to release INTB, to keep a clock running, or to wake the chip.
        self.give_up_interrupt();
        self.note(Event::Stop);
        self.programmer.show_only(self.host.board(), retained);
        self.render();
        if self.needs.has_light {
            self.note(Event::Wake);
        }
        if let Err(error) = self.insist(|this| this.check_and_refresh(Rewrite::Always)) {
            self.host.report(News::NotSwitchedOff(error));
        }
    }
}
