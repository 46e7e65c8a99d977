// SPDX-License-Identifier: GPL-2.0

//! This module implements `lumissil walk`.

use crate::{arguments::Walk, darkened::Selection, keyboard::Keyboard, output, stop, warn, Result};
use std::time::Duration;

pub fn run(arguments: &Walk) -> Result {
    let selection = Selection::lock(arguments.waiting.wait(), |all| all.named(&arguments.chip))?;
    stop::catch()?;
    let darkened = selection.darken(&selection.named)?;
    let keyboard = arguments.step.then(Keyboard::open);
    let wait = || match &keyboard {
        Some(keyboard) => keyboard.line().is_some(),
        None => stop::sleep(Duration::from_secs_f64(arguments.delay)),
    };

    'walk: for chip in &selection.named {
        let leds = darkened.leds_of(chip);
        if let left_out @ 1.. = chip.leds.len() - leds.len() {
            warn(format!(
                "{}: LEDs left out, as another driver has them: {left_out}",
                chip.device
            ));
        }
        for led in leds {
            for (index, dot) in led.dots.iter().enumerate() {
                led.light(index).map_err(|error| chip.explain(error))?;
                let color = if dot.color.is_empty() {
                    "-"
                } else {
                    &dot.color
                };
                output::print(format!("{:24} {color:6} {}\n", led.name, dot.name))?;
                if !wait() {
                    break 'walk;
                }
            }
            led.darken().map_err(|error| chip.explain(error))?;
        }
    }
    Ok(darkened.restore()?)
}
