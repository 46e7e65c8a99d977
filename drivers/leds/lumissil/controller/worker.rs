// SPDX-License-Identifier: GPL-2.0

//! This module is the chip's worker. It runs the requests of other threads, and then the bus work
//! that is due. No other thread may call what is defined here or in the submodules.

use super::{
    request_queue::{
        Reply,
        Request, //
    },
    Controller, //
};
use crate::{
    abstractions::work::Job,
    state::Hardware, //
};
use kernel::{
    prelude::*,
    sync::Arc, //
};

mod cascade;
mod interrupt;
mod power;

impl Job for Controller {
    fn run(this: &Arc<Self>) {
        // The interrupt is updated before the bus work, so that a new pattern can use INTB. It is
        // updated again afterwards, in case an unreachable chip has answered.
        let _ = Self::update_interrupt(this);
        let mut is_updated = false;
        this.request_queue.run_pending(|request| {
            is_updated = request == Request::Update;
            Self::run_request(this, request)
        });

        let mut hardware = this.hardware.lock();
        let next = hardware.serve(is_updated);
        let (must_wake, is_storm_unresolved) =
            (hardware.must_wake(), hardware.is_storm_unresolved());
        drop(hardware);
        if must_wake {
            drop(this.keep_awake());
        }
        if is_storm_unresolved {
            this.evaluate_storm();
        }
        let _ = Self::update_interrupt(this);
        this.update_cascade();
        if let Some(time) = next {
            let delay = time.saturating_sub(this.shared.now()).min(i32::MAX as u64);
            this.shared.worker.wake_within(delay as u32);
        }
    }
}

impl Controller {
    fn run_request(this: &Arc<Self>, request: Request) -> Reply {
        match request {
            Request::TakeOver => this.hardware.lock().take_over()?,
            Request::ResetAndDetect => {
                let has_clock = this.with_clock(|| ()).is_ok();
                let faults = this.hardware.lock().reset_and_detect(has_clock)?;
                this.shared.replace_faults(faults);
            }
            Request::Start => {
                Self::join_cascade(this)?;
                Self::join_interrupt_users(this)?;
                this.hardware.lock().send_first_picture()?;
                Self::update_interrupt(this)?;
                this.update_cascade();
            }
            Request::Interrupt => {
                let time = this.request_queue.interrupt_time();
                return Ok(this.hardware.lock().serve_interrupt(time));
            }
            Request::RuntimeSuspend => return Ok(this.sleep()),
            Request::RuntimeResume => this.wake(),
            Request::SystemSuspend => this.suspend_hardware(),
            Request::SystemResume => Self::resume_hardware(this, Hardware::resume),
            Request::SystemRestore => Self::resume_hardware(this, Hardware::restore),
            Request::Shutdown => this.stop_hardware(Hardware::shut_down),
            Request::Stop => {
                this.stop_hardware(Hardware::stop);
                this.leave_interrupt_users();
                this.leave_cascade();
            }
            Request::SetResetCheck => {
                let interval_ms = this.request_queue.reset_check_ms();
                let _pm_ref = this.keep_awake();
                this.hardware.lock().set_reset_check_ms(interval_ms);
            }
            Request::Detect => this.run_detection()?,
            Request::ReadThermometer => {
                let _pm_ref = this.keep_awake();
                return Ok(this.hardware.lock().is_too_hot().ok_or(ENODATA)??);
            }
            Request::Update => this.run_update()?,
        }
        Ok(false)
    }

    fn run_update(&self) -> Result {
        let mut hardware = self.hardware.lock();
        hardware.update()?;
        if hardware.must_wake() {
            drop(hardware);
            let _pm_ref = self.keep_awake();
            self.hardware.lock().update()?;
        }
        Ok(())
    }

    fn run_detection(&self) -> Result {
        let _pm_ref = self.keep_awake();
        Ok(self.with_clock(|| self.hardware.lock().detect_faults())??)
    }
}
