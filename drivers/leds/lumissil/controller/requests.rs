// SPDX-License-Identifier: GPL-2.0

//! This module has the operations behind the chip's files. Each call waits for the worker, unless
//! its task is killed.

use super::{
    request_queue::{
        Reply,
        Request, //
    },
    Controller, //
};
use kernel::prelude::*;

impl Controller {
    /// Returns once the chip equals the shadow. After an error, the worker keeps retrying.
    pub(crate) fn update(&self) -> Result {
        self.submit(Request::Update).map(drop)
    }

    /// Tests the dots and restores the picture. After an error, the earlier results are kept.
    pub(crate) fn detect_faults(&self) -> Result {
        self.submit(Request::Detect).map(drop)
    }

    pub(crate) fn is_too_hot(&self) -> Result<bool> {
        self.submit(Request::ReadThermometer)
    }

    /// Returns how often the chip is checked for a power loss, or 0.
    pub(crate) fn reset_check_ms(&self) -> u32 {
        self.request_queue.reset_check_ms()
    }

    pub(crate) fn set_reset_check_ms(&self, interval_ms: u32) -> Result {
        self.request_queue.set_reset_check_ms(interval_ms);
        self.submit(Request::SetResetCheck).map(drop)
    }

    fn submit(&self, request: Request) -> Reply {
        self.request_queue
            .submit(request, || self.shared.worker.wake())
    }

    /// Carries out a request. Only the worker calls this.
    pub(super) fn run_request(&self, request: Request) -> Reply {
        match request {
            Request::SetResetCheck => {
                let interval_ms = self.request_queue.reset_check_ms();
                self.while_awake(|| self.hardware.lock().set_reset_check_ms(interval_ms));
            }
            Request::Detect => self.run_detection()?,
            Request::ReadThermometer => {
                let is_too_hot = self.while_awake(|| self.hardware.lock().is_too_hot());
                return Ok(is_too_hot.ok_or(ENODATA)??);
            }
            Request::Update => {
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
