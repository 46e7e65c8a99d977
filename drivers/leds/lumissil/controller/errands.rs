// SPDX-License-Identifier: GPL-2.0

//! What the chip's files ask of it. Each call waits for the worker, unless its task is killed.

use super::{
    desk::{
        Answer,
        Errand, //
    },
    Controller, //
};
use kernel::prelude::*;

impl Controller {
    /// Returns once the chip shows the canvas. After an error, the worker goes on trying.
    pub(crate) fn update(&self) -> Result {
        self.ask(Errand::Update).map(drop)
    }

    /// Tests the dots and restores the picture. After an error, the earlier results stand.
    pub(crate) fn detect_faults(&self) -> Result {
        self.ask(Errand::Detect).map(drop)
    }

    pub(crate) fn is_too_hot(&self) -> Result<bool> {
        self.ask(Errand::AskThermometer)
    }

    /// Returns how often the chip is checked for a power loss, or 0.
    pub(crate) fn reset_check_ms(&self) -> u32 {
        self.desk.reset_check_ms()
    }

    pub(crate) fn set_reset_check_ms(&self, interval_ms: u32) -> Result {
        self.desk.set_reset_check_ms(interval_ms);
        self.ask(Errand::SetResetCheck).map(drop)
    }

    fn ask(&self, errand: Errand) -> Answer {
        self.desk.ask(errand, || self.canvas.worker.wake())
    }

    /// The worker's side.
    pub(super) fn run_errand(&self, errand: Errand) -> Answer {
        match errand {
            Errand::SetResetCheck => {
                let interval_ms = self.desk.reset_check_ms();
                self.while_awake(|| self.hardware.lock().set_reset_check_ms(interval_ms));
            }
            Errand::Detect => self.test_dots()?,
            Errand::AskThermometer => {
                let is_too_hot = self.while_awake(|| self.hardware.lock().is_too_hot());
                return Ok(is_too_hot.ok_or(ENODATA)??);
            }
            Errand::Update => {
                let mut hardware = self.hardware.lock();
                hardware.update()?;
                if hardware.must_wake() {
                    drop(hardware);
                    self.while_awake(|| self.hardware.lock().update())?;
                }
            }
        }
        Ok(false)
    }
}
