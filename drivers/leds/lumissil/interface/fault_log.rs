// SPDX-License-Identifier: GPL-2.0

//! This module logs the dots whose fault state has changed.

use super::{
    led_data::Registered,
    Leds, //
};
use crate::{
    chip::Faults,
    picture::Dot,
    util::Text, //
};
use kernel::{
    device::Device,
    prelude::*, //
};

/// One broken trace takes out a whole row, so a detection names no more dots than this.
const MOST_LINES: usize = 8;

/// Logs each dot that is newly open or shorted, and then each that is sound again.
#[inline(never)]
pub(super) fn log_changes(leds: &Leds, previous: &Faults, faults: &Faults) {
    let (device, mut count) = (leds.parent(), 0);
    // The new faults come first, so that mended dots cannot use up their lines.
    for wants_faulty in [true, false] {
        let is_news = |dot| {
            let is_about_a_fault = faults.is_faulty(dot) || previous.is_faulty(dot);
            is_about_a_fault
                && faults.word(dot) != previous.word(dot)
                && faults.is_faulty(dot) == wants_faulty
        };
        leds.with(|leds| {
            for led in leds {
                let dots = led.data().dots().iter().copied().enumerate();
                for (index, dot) in dots.filter(|&(_, dot)| is_news(dot)) {
                    count += 1;
                    if count <= MOST_LINES {
                        log_dot(device, led, index, dot, faults.word(dot));
                    }
                }
            }
        });
    }
    if count > MOST_LINES {
        dev_warn!(
            device,
            "the state of {} dots has changed; open_dots and short_dots list all faults\n",
            count
        );
    }
}

/// `index` is the place of `dot` among the colours of `led`.
fn log_dot(device: &Device, led: &Registered, index: usize, dot: Dot, word: &str) {
    let place = led.data().shared.board().geometry().name(dot);
    let (color, at) = match led.color(index).or(led.data().color) {
        Some(color) => (color.name(), " at "),
        None => (c"", ""),
    };
    let (name, color) = (Text(led.name()), Text(color));
    dev_warn!(
        device,
        "{}\n",
        format_args!("LED {name}, {color}{at}{place}: {word}")
    );
}
