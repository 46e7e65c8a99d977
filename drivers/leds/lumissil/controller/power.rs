// SPDX-License-Identifier: GPL-2.0

//! Takes a chip through the kernel's power management, and to its end.

use super::{
    cascade::{
        Members, //
    },
    host::KernelHost,
    Controller,
    InterruptUsers, //
};
use crate::{
    abstractions::{
        device::has_power_domain,
        runtime_pm::{
            self,
            Need, //
        },
        work::Queue, //
    },
    chip::SyncRole,
    life::{
        Cascade as _,
        Duty,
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

type Action = fn(&mut Hardware<KernelHost>);

impl Controller {
    /// Lets the chip sleep while it is dark.
    pub(crate) fn allow_sleep(this: &Arc<Self>, device: &Device<Bound>) -> Result {
        // The domain would go off with the chip, which must keep its registers and its bus.
        if has_power_domain(device) {
            return Ok(());
        }
        runtime_pm::enable(device, this.clone(), SLEEP_DELAY_MS)
    }

    pub(super) fn while_awake<T>(&self, operation: impl FnOnce() -> T) -> T {
        let _need = Need::new(self.canvas.device());
        runtime_pm::wake(self.canvas.device());
        operation()
    }

    pub(crate) fn suspend(&self) {
        self.queue().run(|| {
            let cascade = self.cascade();
            let is_held_up = cascade.as_ref().is_some_and(Members::must_stay_up);
            if is_held_up || self.hardware.lock().has_retained_light() {
                self.without_interrupt(Hardware::retain);
            } else {
                self.withdraw(cascade, Hardware::suspend);
            }
        });
    }

    pub(crate) fn resume(this: &Arc<Self>) {
        Self::come_back(this, Hardware::resume);
    }

    /// Resumes from hibernation.
    pub(crate) fn restore(this: &Arc<Self>) {
        Self::come_back(this, Hardware::restore);
    }

    fn come_back(this: &Arc<Self>, action: Action) {
        this.queue().run(|| {
            action(&mut this.hardware.lock());
            let _ = Self::tend_interrupt(this);
            this.tend_cascade();
        });
    }

    /// Prepares for a reboot or a power-off.
    pub(crate) fn shut_down(&self) {
        self.queue()
            .run(|| self.withdraw(self.cascade(), Hardware::shut_down));
    }

    /// Stops the chip, and ends all that refers to the controller. It may be called again.
    pub(crate) fn tear_down(&self) {
        self.queue().run(|| {
            self.withdraw(self.cascade(), Hardware::stop);
            InterruptUsers::lock().remove(self);
            if let Some(mut members) = self.cascade() {
                members.remove(self);
                if self.is(SyncRole::Output) {
                    members.attend(Duty::ConnectInputs);
                }
            }
        });
        self.canvas.worker.stop();
    }

    fn cascade(&self) -> Option<Members> {
        self.board().sync_role.map(|_| Members::lock())
    }

    /// Takes the chip from its cascade, and then has `finish` say the last word.
    fn withdraw(&self, cascade: Option<Members>, finish: Action) {
        match cascade.zip(self.board().sync_role) {
            Some((cascade, role)) => cascade.withdraw(role, || self.without_interrupt(finish)),
            None => self.without_interrupt(finish),
        }
    }

    /// The line's pull-up may go with the supply.
    fn without_interrupt(&self, action: Action) {
        let act = || action(&mut self.hardware.lock());
        match &self.interrupt {
            Some(line) => line.while_free(act),
            None => act(),
        }
    }
}

impl runtime_pm::Sleeper for Controller {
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
        self.canvas.worker.queue()
    }
}
