// SPDX-License-Identifier: GPL-2.0

//! This module tells user space of patterns that end or move, of new faults, and of a chip that
//! stops answering.

use super::{
    breathing,
    fault_log,
    files::{
        OPEN_DOTS,
        SHORT_DOTS,
        STATUS, //
    },
    led_data::{
        FAULT,
        PATTERN_SOURCE, //
    },
    Leds, //
};
use crate::{
    abstractions::device,
    chip::Faults,
    controller::Listener,
    picture::{
        Dot,
        PatternEvents, //
    }, //
};
use kernel::{
    device::Device,
    prelude::*,
    str::CString, //
};

impl Listener for Leds {
    fn patterns_changed(&self, events: &PatternEvents) {
        self.with(|leds| {
            for led in leds {
                if events.ended.contains(led.data().id) {
                    breathing::apply_final_level(led);
                } else if events.moved.contains(led.data().id) {
                    led.notify(PATTERN_SOURCE);
                }
            }
        });
    }

    /// Logs what has changed, wakes the pollers of the files that show it, and sends a uevent.
    fn faults_changed(&self, previous: Option<Faults>, faults: Faults) {
        let device = self.parent();
        if previous.map(|faults| faults.open) != Some(faults.open) {
            device::notify(device, OPEN_DOTS);
        }
        if previous.map(|faults| faults.short) != Some(faults.short) {
            device::notify(device, SHORT_DOTS);
        }
        let previous = previous.unwrap_or_default();
        fault_log::log_changes(self, &previous, &faults);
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
