// SPDX-License-Identifier: GPL-2.0

//! Starting and stopping a chip: for probe, sleep, reboot and unbind.

use crate::{
    controller::Controller,
    hardware::Hardware,
    model::{
        engines::Completion,
        link::ChipResult, //
    }, //
};
use kernel::prelude::*;

/// There is no worker to retry once the chip has stopped.
const LAST_ATTEMPTS: usize = 5;

impl Controller {
    /// Makes the chip show the shadow, and follow it from here on.
    pub(crate) fn start(&self) -> Result {
        let mut hardware = self.hardware.lock();
        hardware.is_running = true;
        self.update(&mut hardware)?;
        drop(hardware);

        self.tend_cascade();
        Ok(())
    }

    /// Leaves the chip dark and unpowered. Counted patterns pause.
    pub(crate) fn stop(&self) {
        // An input that lost its clock in mid-detection would report nonsense.
        let _clock = self.reserve_clock();
        let mut hardware = self.hardware.lock();
        let was_running = core::mem::take(&mut hardware.is_running);
        hardware.distrust(&self.board);
        self.render(&mut hardware, |_| ());

        let reset = self.insist(&mut hardware, |hardware| {
            hardware.programmer.reset(&self.board, &mut hardware.bus)
        });
        match hardware.power.switch_off().and(reset) {
            // A probe that failed has said why.
            Err(error) if was_running => {
                dev_warn!(self.device, "cannot switch the chip off: {:?}\n", error)
            }
            _ => (),
        }
    }

    /// Leaves only the LEDs with `retain-state-shutdown` lit, for a reboot or power-off.
    pub(crate) fn shut_down(&self) {
        let board = &self.board;
        if board.retained.is_empty() && !self.clocks_retained_leds() {
            return self.stop();
        }

        let mut hardware = self.hardware.lock();
        hardware.is_running = false;
        // Nothing will be there to release INTB.
        hardware.programmer.completion = Completion::Timed;
        let result = self.insist(&mut hardware, |hardware| {
            self.render(hardware, |shadow| {
                for led in board.led_ids().filter(|&led| !board.retained.contains(led)) {
                    shadow.stop_breath(led);
                    shadow.show(board, led, 0, |_| 0);
                }
            });
            hardware.programmer.send(board, &mut hardware.bus).map(drop)
        });
        if let Err(error) = result {
            dev_warn!(self.device, "cannot switch the chip off: {:?}\n", error);
        }
    }

    /// Stops the chip, and ends all that refers to the controller.
    pub(crate) fn tear_down(&self) {
        // First, so that the chip goes dark at once instead of LED by LED.
        self.stop();

        // Outside their locks, as unregistering waits for callbacks that may want those.
        let leds = core::mem::take(&mut *self.leds.lock());
        let interrupt = self.interrupt.lock().take();
        drop((leds, interrupt));
        self.leave_cascade();
        self.worker.stop();
    }

    fn insist(
        &self,
        hardware: &mut Hardware,
        operation: impl Fn(&mut Hardware) -> ChipResult,
    ) -> Result {
        let mut result = operation(hardware);
        for _ in 1..LAST_ATTEMPTS {
            if result.is_err() {
                hardware.distrust(&self.board);
                result = operation(hardware);
            }
        }
        Ok(result?)
    }
}
