// SPDX-License-Identifier: GPL-2.0

//! This module has the checklist's items for the detection of open and shorted LEDs.

use super::{
    context::{describe, TestContext},
    light::LIGHT,
    report::{failed, not_tried, Outcome},
    Item,
};
use lumissil::Chip;

pub const SOUND: Item = Item {
    name: "sound",
    claim: "At the test current, no LED reads as open or shorted",
    applies: detects,
    test: sound,
};

pub const SHORT: Item = Item {
    name: "short",
    claim: "A shorted LED is found, and no other",
    applies: detects,
    test: |context| {
        provoke(
            context,
            "short",
            "Can you short it with tweezers? Say yes while you hold them there.",
        )
    },
};

pub const OPEN: Item = Item {
    name: "open",
    claim: "A disconnected LED is found, and no other",
    applies: detects,
    test: |context| {
        provoke(
            context,
            "open",
            "Can you unplug it? Say yes while it is out.",
        )
    },
};

fn detects(chip: &Chip) -> bool {
    chip.files.has("fault_detect")
}

/// Returns what a new test finds, such as "sw1-cs2 open".
fn detect(context: &TestContext) -> Outcome<Vec<String>> {
    match context.on_bus(|chip| chip.files.write("fault_detect", 1))? {
        Err(error) if error.errno() == Some(libc::ENOLINK) => {
            return not_tried("the sync input has no clock")
        }
        result => result?,
    }
    let mut found = Vec::new();
    for fault in ["open", "short"] {
        let dots = context.chip.files.read(&format!("{fault}_dots"))?;
        found.extend(dots.split_whitespace().map(|dot| format!("{dot} {fault}")));
    }
    Ok(found)
}

fn listed(faults: &[String]) -> String {
    match faults.len() {
        0 => "nothing".into(),
        1..=8 => faults.join(", "),
        count => format!("{}, and {} more", faults[..8].join(", "), count - 8),
    }
}

fn sound(context: &mut TestContext) -> Outcome {
    context.depends_on(&super::PROBE)?;
    let found = detect(context)?;
    if !found.is_empty() {
        return failed(format!(
            "{}; if they light, the test current is too low",
            listed(&found)
        ));
    }
    let is_tested = |words: String| words.contains("ok");
    match context
        .chip
        .leds
        .iter()
        .any(|led| led.files.read("fault").is_ok_and(is_tested))
    {
        true => Ok(()),
        false => not_tried("no LED's limit allows the test current"),
    }
}

fn provoke(context: &mut TestContext, fault: &str, request: &str) -> Outcome {
    context.needs_user()?;
    context.depends_on(&LIGHT)?;
    let before = detect(context)?;
    let led = context.take_led(|led| {
        led.files
            .read("fault")
            .is_ok_and(|words| words.starts_with("ok"))
    })?;
    led.light(0)?;
    context.request(&format!("The LED {} is lit. {request}", describe(led)))?;

    let found = detect(context);
    // If the tweezers have slipped, the LED is lit again, and the chip is right to report no fault.
    let was_dark = context.ask("Keep it so. Is that LED dark?");
    let _ = context.ask("Now undo that. Is the LED lit again?");
    // Another detection removes the fault that the user has made from the chip's files.
    detect(context)?;

    let mut found = found?;
    found.retain(|fault| !before.contains(fault));
    if led
        .dots
        .first()
        .is_some_and(|dot| found == [format!("{} {fault}", dot.name)])
    {
        Ok(())
    } else if was_dark? {
        failed(format!(
            "for {}, it found {}",
            describe(led),
            listed(&found)
        ))
    } else {
        not_tried("the LED stayed lit")
    }
}
