// SPDX-License-Identifier: GPL-2.0

//! This module connects [`Hardware`](crate::state::Hardware) to the kernel, and passes its
//! notifications to the log and to user space.

use super::{
    resources::PowerControl,
    SharedData, //
};
use crate::{
    abstractions::{
        debug,
        device::may_log,
        i2c::RegisterBus,
        runtime_pm::PmRef, //
    },
    chip::{
        Board,
        Faults, //
    },
    picture::{
        PatternEvents,
        Shadow, //
    }, //
    state::{
        Notification, //
        Platform,
    }, //
};
use core::{
    fmt::Arguments,
    ops::DerefMut, //
};
use kernel::{
    prelude::*,
    sync::Arc, //
};

/// Is told of changes that user space did not cause. Its methods may sleep, and may use the
/// [`SharedData`].
pub(crate) trait Listener: Send + Sync {
    /// Patterns have ended or moved. The class device of each one that has ended must take its
    /// final level from the shadow.
    fn patterns_changed(&self, events: &PatternEvents);

    fn faults_changed(&self, previous: Option<Faults>, faults: Faults);

    /// The chip has become unreachable, or has been restored.
    fn status_changed(&self);
}

/// Implements [`Platform`] with the kernel's clock, workqueue, runtime PM and log.
pub(crate) struct KernelPlatform {
    shared: Arc<SharedData>,
    listener: Arc<dyn Listener>,
    /// An outage has been logged, so its end must be logged too.
    must_log_recovery: bool,
    pm_ref: Option<PmRef>,
}

impl KernelPlatform {
    pub(super) fn new(shared: Arc<SharedData>, listener: Arc<dyn Listener>) -> Self {
        Self {
            shared,
            listener,
            must_log_recovery: false,
            pm_ref: None,
        }
    }
}

impl Platform for KernelPlatform {
    type Bus = RegisterBus;
    type Pins = PowerControl;

    fn board(&self) -> &Board {
        self.shared.board()
    }

    fn now(&self) -> u64 {
        self.shared.now()
    }

    fn shadow(&self) -> impl DerefMut<Target = Shadow> {
        self.shared.shadow()
    }

    fn wake_worker(&self) {
        self.shared.worker.wake();
    }

    fn hold_pm_ref(&mut self, is_needed: bool) {
        if is_needed != self.pm_ref.is_some() {
            self.pm_ref = is_needed.then(|| PmRef::new(self.shared.device()));
        }
    }

    fn log_debug(&self, text: Arguments<'_>) {
        debug::log(self.shared.device(), text);
    }

    fn notify(&mut self, notification: Notification) {
        let device = self.shared.device();
        match notification {
            Notification::HealthChanged(health) => {
                if self.shared.replace_health(health).is_unreachable != health.is_unreachable {
                    self.listener.status_changed();
                }
            }
            Notification::PatternsChanged(events) => self.listener.patterns_changed(&events),
            Notification::DetectionDone(faults) => {
                let previous = self.shared.replace_faults(Some(faults));
                if previous != Some(faults) {
                    self.listener.faults_changed(previous, faults);
                }
            }
            Notification::Answered if core::mem::take(&mut self.must_log_recovery) => {
                dev_info!(device, "the chip answers again and is restored\n");
            }
            Notification::ContactLost(error) if may_log() => {
                let code = Error::from(error);
                dev_warn!(
                    device,
                    "lost contact with the chip ({:?}), retrying\n",
                    code
                );
                self.must_log_recovery = true;
            }
            Notification::PowerLost if may_log() => {
                dev_warn!(device, "the chip lost power, restoring it\n")
            }
            Notification::NoResetIndicator { is_asleep: false } => {
                dev_warn!(
                    device,
                    "the chip cannot show a power loss, rewriting it regularly\n"
                );
            }
            Notification::NoResetIndicator { is_asleep: true } => {
                dev_warn!(
                    device,
                    "the chip cannot show a power loss in sleep, rewriting it on waking\n"
                );
            }
            Notification::IntbStuck if may_log() => {
                dev_warn!(device, "INTB is stuck low, timing the patterns instead\n");
            }
            Notification::LacksOutput => {
                dev_info!(
                    device,
                    "waiting for a sync output, on its own clock meanwhile\n"
                );
            }
            Notification::NotSwitchedOff(error) => {
                let error = Error::from(error);
                dev_warn!(device, "cannot switch the chip off: {:?}\n", error);
            }
            Notification::Answered
            | Notification::ContactLost(_)
            | Notification::PowerLost
            | Notification::IntbStuck => (),
        }
    }
}
