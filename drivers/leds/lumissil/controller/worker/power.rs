// SPDX-License-Identifier: GPL-2.0

//! This module has the worker's side of runtime PM, system sleep, shutdown and unbind.

use super::cascade::Members;
use crate::{
    abstractions::runtime_pm::PmRef,
    chip::SyncRole,
    controller::{
        platform::KernelPlatform,
        request_queue::Request,
        Controller, //
    },
    state::{
        Cascade as _,
        Hardware, //
    }, //
};
use kernel::sync::Arc;

type Action = fn(&mut Hardware<KernelPlatform>);

impl Controller {
    /// Wakes the chip if it sleeps, and keeps it awake until the result is dropped.
    ///
    /// The chip stays asleep if runtime PM refuses to resume the device, as it does during system
    /// sleep. For a sync input, the caller must not hold the cascade.
    pub(super) fn keep_awake(&self) -> PmRef {
        let pm_ref = PmRef::new(self.shared.device());
        // Resuming runs the driver's callback, and may first wait for one that another thread runs.
        // Neither callback may wait for the worker now, so this function does their work.
        let callbacks = [Request::RuntimeSuspend, Request::RuntimeResume];
        let resumed = self
            .request_queue
            .while_refusing(&callbacks, || pm_ref.resume());
        let sleeps = self.hardware.lock().sleeps();
        if resumed.is_ok() && sleeps {
            self.wake();
        }
        pm_ref
    }

    /// Puts the chip to sleep, or returns `false` if it must stay awake.
    pub(super) fn sleep(&self) -> bool {
        let _cascade = self.is(SyncRole::Input).then(Members::lock);
        self.hardware.lock().sleep()
    }

    pub(super) fn wake(&self) {
        if self.is(SyncRole::Input) {
            Members::lock().wake_input(|| self.hardware.lock());
        } else {
            self.hardware.lock().wake();
        }
    }

    pub(super) fn suspend_hardware(&self) {
        // The line's pull-up may be on a supply that is about to be switched off. The line would
        // then stay low.
        self.free_interrupt();
        let cascade = self.lock_cascade();
        let cascade_stays_up = cascade.as_ref().is_some_and(Members::must_stay_up);
        if cascade_stays_up || self.hardware.lock().has_retained_light() {
            self.hardware.lock().retain();
        } else {
            self.withdraw(cascade, Hardware::suspend);
        }
    }

    pub(super) fn resume_hardware(this: &Arc<Self>, resume: Action) {
        resume(&mut this.hardware.lock());
        let _ = Self::update_interrupt(this);
        this.update_cascade();
    }

    pub(super) fn stop_hardware(&self, stop: Action) {
        // This comes first for the same reason as in `suspend_hardware`.
        self.free_interrupt();
        self.withdraw(self.lock_cascade(), stop);
    }

    /// Takes the chip out of its cascade, and then runs `finish` to send the last messages.
    fn withdraw(&self, cascade: Option<Members>, finish: Action) {
        let finish = || finish(&mut self.hardware.lock());
        match cascade.zip(self.board().sync_role) {
            Some((cascade, role)) => cascade.withdraw(role, finish),
            None => finish(),
        }
    }
}
