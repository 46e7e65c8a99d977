// SPDX-License-Identifier: GPL-2.0

//! This module tells user space of ended patterns, of new faults, and of a chip that stops
//! answering.

use super::{
    breathing,
    files::{
        OPEN_DOTS,
        SHORT_DOTS,
        STATUS, //
    },
    led_data::FAULT,
    Leds, //
};
use crate::{
    abstractions::device,
    chip::Faults,
    controller::Listener,
    picture::{
        Dot,
        LedId, //
    }, //
    util::Set,
};
use kernel::{
    device::Device,
    prelude::*,
    str::CString, //
};

impl Listener for Leds {
    fn breaths_ended(&self, ended: Set<LedId>) {
        self.with(|leds| {
            for led in leds.iter().filter(|led| ended.contains(led.data().id)) {
                breathing::apply_final_level(led);
            }
        });
    }

    /// Wakes the pollers of the files that changed, and sends a uevent.
    fn faults_changed(&self, previous: Option<Faults>, faults: Faults) {
        let device = self.parent();
        if previous.map(|faults| faults.open) != Some(faults.open) {
            device::notify(device, OPEN_DOTS);
        }
        if previous.map(|faults| faults.short) != Some(faults.short) {
            device::notify(device, SHORT_DOTS);
        }
        let previous = previous.unwrap_or_default();
        let has_changed = |&dot: &Dot| previous.word(dot) != faults.word(dot);
        self.with(|leds| {
            for led in leds {
                if led.data().dots().iter().any(has_changed) {
                    led.notify(FAULT);
                }
            }
        });
        if let Err(error) = send_counts(device, faults) {
            dev_warn!(device, "cannot send the fault uevent: {:?}\n", error);
        }
    }

    fn status_changed(&self) {
        device::notify(self.parent(), STATUS);
    }
}

fn send_counts(device: &Device, faults: Faults) -> Result {
    let [open, short] = [("OPEN", faults.open), ("SHORT", faults.short)].map(|(kind, dots)| {
        CString::try_from_fmt(format_args!("{kind}_COUNT={}", dots.iter().count()))
    });
    device::send_change_event(device, [&open?, &short?])
}
