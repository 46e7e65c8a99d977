// SPDX-License-Identifier: GPL-2.0

//! This module has the operations that other threads ask of a chip. Each one submits a request to
//! the worker, and waits for the reply.

use super::{
    request_queue::{
        Reply,
        Request,
        RequestError, //
    },
    Controller, //
};
use crate::abstractions::{
    device::has_power_domain,
    irq,
    runtime_pm, //
};
use kernel::{
    device::{
        Bound,
        Device, //
    },
    prelude::*,
    sync::Arc,
    time::{
        delay::fsleep,
        Delta, //
    }, //
};

/// The default of `power/autosuspend_delay_ms`.
const AUTOSUSPEND_DELAY_MS: u16 = 5000;

/// The steps of probe.
impl Controller {
    /// Powers the chip without resetting it, so that it keeps what a bootloader has lit.
    pub(crate) fn take_over(&self) -> Result<(), RequestError> {
        self.submit(Request::TakeOver).map(drop)
    }

    /// Resets the chip, runs the first detection and stores its result. The chip is left dark.
    pub(crate) fn reset_and_detect(&self) -> Result<(), RequestError> {
        self.submit(Request::ResetAndDetect).map(drop)
    }

    /// Sends the first picture, and requests the interrupt. From now on, the worker keeps the chip
    /// equal to the shadow.
    pub(crate) fn start(&self) -> Result<(), RequestError> {
        self.submit(Request::Start).map(drop)
    }

    /// Lets the chip sleep while it is dark.
    pub(crate) fn allow_sleep(this: &Arc<Self>, device: &Device<Bound>) -> Result {
        // Runtime PM would switch the domain off when the chip sleeps. But a sleeping chip must
        // keep its registers and its bus.
        if has_power_domain(device) {
            return Ok(());
        }
        runtime_pm::enable(device, this.clone(), AUTOSUSPEND_DELAY_MS)
    }
}

/// The operations behind the chip's files. They fail with `EINTR` if the task is killed.
impl Controller {
    /// Returns once the chip equals the shadow. After an error, the worker keeps retrying.
    pub(crate) fn update(&self) -> Result {
        Ok(self.submit(Request::Update).map(drop)?)
    }

    /// Tests the dots and restores the picture. After an error, the earlier results are kept.
    pub(crate) fn detect_faults(&self) -> Result {
        Ok(self.submit(Request::Detect).map(drop)?)
    }

    pub(crate) fn is_too_hot(&self) -> Result<bool> {
        Ok(self.submit(Request::ReadThermometer)?)
    }

    /// Returns how often the chip is checked for a power loss, or 0.
    pub(crate) fn reset_check_ms(&self) -> u32 {
        self.request_queue.reset_check_ms()
    }

    pub(crate) fn set_reset_check_ms(&self, interval_ms: u32) -> Result {
        self.request_queue.set_reset_check_ms(interval_ms);
        Ok(self.submit(Request::SetResetCheck).map(drop)?)
    }
}

/// System sleep, shutdown and unbind. An LED must not prevent any of these, so they cannot fail.
/// The worker logs what goes wrong.
impl Controller {
    pub(crate) fn suspend(&self) {
        let _ = self.submit(Request::SystemSuspend);
    }

    pub(crate) fn resume(&self) {
        let _ = self.submit(Request::SystemResume);
    }

    /// Resumes from hibernation.
    pub(crate) fn restore(&self) {
        let _ = self.submit(Request::SystemRestore);
    }

    /// Prepares for a reboot or a power-off.
    pub(crate) fn shut_down(&self) {
        let _ = self.submit(Request::Shutdown);
    }

    /// Stops the chip, and drops all references to the controller. Calling it twice does no harm.
    pub(crate) fn tear_down(&self) {
        let _ = self.submit(Request::Stop);
        self.shared.worker.stop();
        self.request_queue.close();
    }

    fn submit(&self, request: Request) -> Reply {
        self.request_queue
            .submit(request, || self.shared.worker.wake())
    }
}

impl runtime_pm::Callbacks for Controller {
    fn runtime_suspend(&self) -> bool {
        self.submit(Request::RuntimeSuspend).unwrap_or(false)
    }

    fn runtime_resume(&self) {
        // The request is refused only while a worker is about to wake the chip anyway.
        let _ = self.submit(Request::RuntimeResume);
    }
}

impl irq::Handler for Controller {
    fn handle(&self) -> bool {
        self.request_queue.set_interrupt_time(self.shared.now());
        self.submit(Request::Interrupt).unwrap_or_else(|_| {
            // The worker is about to free the interrupt. This thread has real-time priority, so if
            // it did not sleep, a line that stays low would keep the worker from running.
            fsleep(Delta::from_millis(10));
            false
        })
    }
}
