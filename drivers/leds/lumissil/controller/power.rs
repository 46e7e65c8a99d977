// SPDX-License-Identifier: GPL-2.0

//! This module has the controller's side of runtime PM, system sleep, shutdown and unbind.

use super::{
    cascade::{
        Members, //
    },
    platform::KernelPlatform,
    Controller,
    InterruptUsers, //
};
use crate::{
    abstractions::{
        device::has_power_domain,
        runtime_pm::{
            self,
            PmRef, //
        },
        work::Queue, //
    },
    chip::SyncRole,
    state::{
        Cascade as _,
        CascadeAction,
        Hardware, //
    }, //
};
use kernel::{
    device::{
        Bound,
        Device, //
    },
    prelude::*,
    sync::Arc, //
};

/// The default of `power/autosuspend_delay_ms`.
const SLEEP_DELAY_MS: u16 = 5000;

type Action = fn(&mut Hardware<KernelPlatform>);

impl Controller {
    /// Lets the chip sleep while it is dark.
    pub(crate) fn allow_sleep(this: &Arc<Self>, device: &Device<Bound>) -> Result {
        // Runtime PM would switch the domain off when the chip sleeps. But a sleeping chip must
        // keep its registers and its bus.
        if has_power_domain(device) {
            return Ok(());
        }
        runtime_pm::enable(device, this.clone(), SLEEP_DELAY_MS)
    }

    pub(super) fn while_awake<T>(&self, operation: impl FnOnce() -> T) -> T {
        let _pm_ref = PmRef::new(self.shared.device());
        runtime_pm::wake(self.shared.device());
        operation()
    }

    pub(crate) fn suspend(&self) {
        self.queue().run(|| {
            let cascade = self.cascade();
            let cascade_stays_up = cascade.as_ref().is_some_and(Members::must_stay_up);
            if cascade_stays_up || self.hardware.lock().has_retained_light() {
                self.without_interrupt(Hardware::retain);
            } else {
                self.withdraw(cascade, Hardware::suspend);
            }
        });
    }

    pub(crate) fn resume(this: &Arc<Self>) {
        Self::resume_with(this, Hardware::resume);
    }

    /// Resumes from hibernation.
    pub(crate) fn restore(this: &Arc<Self>) {
        Self::resume_with(this, Hardware::restore);
    }

    fn resume_with(this: &Arc<Self>, action: Action) {
        this.queue().run(|| {
            action(&mut this.hardware.lock());
            let _ = Self::update_interrupt(this);
            this.update_cascade();
        });
    }

    /// Prepares for a reboot or a power-off.
    pub(crate) fn shut_down(&self) {
        self.queue()
            .run(|| self.withdraw(self.cascade(), Hardware::shut_down));
    }

    /// Stops the chip, and drops all references to the controller. Calling it twice does no harm.
    pub(crate) fn tear_down(&self) {
        self.queue().run(|| {
            self.withdraw(self.cascade(), Hardware::stop);
            InterruptUsers::lock().remove(self);
            if let Some(mut members) = self.cascade() {
                members.remove(self);
                if self.is(SyncRole::Output) {
                    members.run_action(CascadeAction::ConnectInputs);
                }
            }
        });
        self.shared.worker.stop();
    }

    fn cascade(&self) -> Option<Members> {
        self.board().sync_role.map(|_| Members::lock())
    }

    /// Takes the chip out of its cascade, and then runs `finish` to send the last messages.
    fn withdraw(&self, cascade: Option<Members>, finish: Action) {
        match cascade.zip(self.board().sync_role) {
            Some((cascade, role)) => cascade.withdraw(role, || self.without_interrupt(finish)),
            None => self.without_interrupt(finish),
        }
    }

    /// Frees the interrupt and then runs `action`. The line's pull-up may be on the supply that
    /// `action` switches off, and the line would then stay low.
    fn without_interrupt(&self, action: Action) {
        let act = || action(&mut self.hardware.lock());
        match &self.interrupt {
            Some(line) => line.while_free(act),
            None => act(),
        }
    }
}

impl runtime_pm::Callbacks for Controller {
    fn sleep(&self) -> bool {
        let _cascade = self.is(SyncRole::Input).then(Members::lock);
        self.hardware.lock().sleep()
    }

    fn wake(&self) {
        if self.is(SyncRole::Input) {
            Members::lock().wake_input(|| self.hardware.lock());
        } else {
            self.hardware.lock().wake();
        }
    }

    fn queue(&self) -> &Queue {
        self.shared.worker.queue()
    }
}
