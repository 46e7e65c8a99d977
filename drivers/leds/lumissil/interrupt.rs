// SPDX-License-Identifier: GPL-2.0

//! INTB, by which a chip says that an engine has finished.

use crate::{
    abstractions::irq::{self, Outcome},
    controller::Controller,
    hardware::Hardware,
    model::engines::{
        Completion,
        EngineId, //
    }, //
};
use kernel::{device::Bound, i2c::I2cClient, prelude::*, sync::Arc};

/// Recognises a line that stays low. The kernel's own guard waits for 100,000 interrupts, and each
/// one here costs a bus transfer.
#[derive(Default)]
pub(crate) struct StormGuard {
    last: u64,
    /// Interrupts in quick succession that the chip had no reason for.
    count: u32,
}

impl StormGuard {
    /// Longer than a round of all handlers on a slow bus, and shorter than any pattern. So chips
    /// that share the line do not add up to a storm by finishing theirs.
    const QUIET_MS: u64 = 100;
    const LIMIT: u32 = 100;

    fn note_empty_interrupt(&mut self, now: u64) {
        let was_quiet = now - core::mem::replace(&mut self.last, now) > Self::QUIET_MS;
        self.count = if was_quiet { 1 } else { self.count + 1 };
    }

    fn has_tripped(&self) -> bool {
        self.count >= Self::LIMIT
    }
}

impl Controller {
    /// Takes completions from INTB, if it is wired.
    pub(crate) fn request_interrupt(this: &Arc<Self>, client: &I2cClient<Bound>) -> Result {
        let registration = irq::Registration::new(client, c"leds-lumissil", this.clone())?;
        let mut hardware = this.hardware.lock();
        if registration.is_some() && !hardware.storm_guard.has_tripped() {
            hardware.programmer.completion = Completion::Interrupt;
        }
        drop(hardware);
        *this.interrupt.lock() = registration;
        Ok(())
    }

    /// Passes the chip's report on to the engines, and returns whether it had one.
    fn collect_finished(&self, hardware: &mut Hardware) -> bool {
        let mut had_report = false;
        // After a failure the engines restart anyway.
        let _ = self.transact(hardware, |hardware| {
            let finished = self
                .board
                .chip
                .take_finished(&mut hardware.link(&self.board))?;
            for id in EngineId::ALL
                .into_iter()
                .filter(|&id| finished[id as usize])
            {
                self.shadow.lock().engines.signal(id);
                had_report = true;
            }
            self.refresh(hardware)
        });
        had_report
    }
}

impl irq::Handler for Controller {
    fn handle(&self) -> Outcome {
        let mut hardware = self.hardware.lock();

        if hardware.storm_guard.has_tripped() {
            return Outcome::Stuck;
        }
        if hardware.backoff.is_due(self.now()) && self.collect_finished(&mut hardware) {
            return Outcome::Handled;
        }

        hardware.storm_guard.note_empty_interrupt(self.now());
        if !hardware.storm_guard.has_tripped() {
            return Outcome::NotMine;
        }
        dev_warn!(
            self.device,
            "INTB is stuck low, timing the patterns instead\n"
        );
        hardware.programmer.completion = Completion::Timed;
        self.worker.wake();
        Outcome::Stuck
    }
}
