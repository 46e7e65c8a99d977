// SPDX-License-Identifier: GPL-2.0

//! Carries a chip's news to the log and to user space.

use super::{
    wires::Power,
    Canvas, //
};
use crate::{
    abstractions::{
        device::may_log,
        i2c::RegisterBus,
        runtime_pm::Need, //
    },
    basics::Set,
    chip::{
        Board,
        Faults, //
    },
    life::{
        Host,
        News, //
    },
    picture::{
        LedId,
        Shadow, //
    }, //
};
use core::ops::DerefMut;
use kernel::{
    prelude::*,
    sync::Arc, //
};

/// Hears of what a chip changes by itself. Its methods may sleep, and may use the [`Canvas`].
pub(crate) trait Listener: Send + Sync {
    /// Each of `leds` has a rest to take from the shadow.
    fn breaths_ended(&self, leds: Set<LedId>);

    fn faults_changed(&self, previous: Option<Faults>, faults: Faults);

    /// The chip has become unreachable, or has been restored.
    fn status_changed(&self);
}

/// The kernel, as a chip's life sees it.
pub(crate) struct KernelHost {
    canvas: Arc<Canvas>,
    listener: Arc<dyn Listener>,
    /// The log has a line about an outage, so it needs one about its end.
    owes_all_clear: bool,
    need: Option<Need>,
}

impl KernelHost {
    pub(super) fn new(canvas: Arc<Canvas>, listener: Arc<dyn Listener>) -> Self {
        Self {
            canvas,
            listener,
            owes_all_clear: false,
            need: None,
        }
    }
}

impl Host for KernelHost {
    type Bus = RegisterBus;
    type Pins = Power;

    fn board(&self) -> &Board {
        self.canvas.board()
    }

    fn now(&self) -> u64 {
        self.canvas.now()
    }

    fn shadow(&self) -> impl DerefMut<Target = Shadow> {
        self.canvas.shadow()
    }

    fn wake_worker(&self) {
        self.canvas.worker.wake();
    }

    fn keep_awake(&mut self, is_needed: bool) {
        if is_needed != self.need.is_some() {
            self.need = is_needed.then(|| Need::new(self.canvas.device()));
        }
    }

    fn report(&mut self, news: News) {
        let device = self.canvas.device();
        match news {
            News::HealthChanged(health) => {
                if self.canvas.replace_health(health).is_unreachable != health.is_unreachable {
                    self.listener.status_changed();
                }
            }
            News::BreathsEnded(leds) => self.listener.breaths_ended(leds),
            News::Tested(faults) => {
                let previous = self.canvas.replace_faults(Some(faults));
                if previous != Some(faults) {
                    self.listener.faults_changed(previous, faults);
                }
            }
            News::Answered if core::mem::take(&mut self.owes_all_clear) => {
                dev_info!(device, "the chip answers again and is restored\n");
            }
            News::ContactLost(error) if may_log() => {
                let code = Error::from(error);
                dev_warn!(
                    device,
                    "lost contact with the chip ({:?}), retrying\n",
                    code
                );
                self.owes_all_clear = true;
            }
            News::PowerLost if may_log() => {
                dev_warn!(device, "the chip lost power, restoring it\n")
            }
            News::NoResetIndicator { is_asleep: false } => {
                dev_warn!(
                    device,
                    "the chip cannot show a power loss, rewriting it regularly\n"
                );
            }
            News::NoResetIndicator { is_asleep: true } => {
                dev_warn!(
                    device,
                    "the chip cannot show a power loss in sleep, rewriting it on waking\n"
                );
            }
            News::IntbStuck if may_log() => {
                dev_warn!(device, "INTB is stuck low, timing the patterns instead\n");
            }
            News::LacksOutput => {
                dev_info!(
                    device,
                    "waiting for a sync output, on its own clock meanwhile\n"
                );
            }
            News::NotSwitchedOff(error) => {
                let error = Error::from(error);
                dev_warn!(device, "cannot switch the chip off: {:?}\n", error);
            }
            News::Answered | News::ContactLost(_) | News::PowerLost | News::IntbStuck => (),
        }
    }
}
