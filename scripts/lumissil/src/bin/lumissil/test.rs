// SPDX-License-Identifier: GPL-2.0

//! This module implements `lumissil test`, which tests a unit for open and shorted LEDs.
//!
//! A unit passes only if each of its dots has been found sound by a detection of this run. So a
//! result that the driver still has from an earlier detection is never used.

use crate::{arguments::Test, output::print, Result};
use lumissil::{Chip, Dot, Error, Inventory, Led, Lock};
use serde_json::{json, Value};
use std::cell::RefCell;

const UNTESTED: &str = "untested";

/// A dot that was not found sound.
struct Finding<'a> {
    led: &'a Led,
    dot: &'a Dot,
    /// This is `open`, `short` or [`UNTESTED`].
    result: &'static str,
    reason: String,
}

/// The results of one chip.
struct Report<'a> {
    chip: &'a Chip,
    sound: usize,
    findings: Vec<Finding<'a>>,
}

pub fn run(arguments: &Test) -> Result {
    let errors = RefCell::new(Vec::new());
    let names: Vec<_> = arguments.chips.iter().map(String::as_str).collect();
    let (_lock, chips) = Lock::choose_named(arguments.waiting.wait(), &names, |inventory| {
        let (chips, reasons) = choose(inventory, &arguments.chips);
        errors.replace(reasons);
        Ok(chips)
    })?;
    let errors = errors.take();
    let reports: Vec<_> = chips.iter().map(test).collect();
    let has_passed = errors.is_empty() && reports.iter().all(Report::has_passed);

    let text = if arguments.json {
        let chips: Value = reports.iter().map(Report::to_json).collect();
        let unit = json!({ "passed": has_passed, "chips": chips, "errors": errors });
        format!("{unit:#}\n")
    } else {
        let errors = errors.iter().map(|error| format!("FAILED: {error}\n"));
        reports.iter().map(Report::to_text).chain(errors).collect()
    };
    // A closed pipe is no error for the other commands. Here it must not turn a failure into a pass.
    let printed = print(text);
    if has_passed {
        Ok(printed?)
    } else {
        Err("the test has failed".into())
    }
}

/// Returns the chips to test, and a reason for each chip that should be tested but is not bound.
fn choose(inventory: &Inventory, names: &[String]) -> (Vec<Chip>, Vec<String>) {
    if names.is_empty() {
        let mut reasons: Vec<_> = inventory.missing.iter().map(ToString::to_string).collect();
        reasons.extend(inventory.bound.is_empty().then(|| Chip::why_none().into()));
        return (inventory.bound.clone(), reasons);
    }
    let (mut chips, mut reasons) = (Vec::new(), Vec::new());
    for name in names {
        match inventory.named(name) {
            Ok(named) => chips.extend(named),
            Err(error) => reasons.push(error.to_string()),
        }
    }
    chips.sort_by_key(Chip::bus_and_address);
    chips.dedup_by_key(|chip| chip.bus_and_address());
    (chips, reasons)
}

/// Runs a detection. If that is not possible, returns why.
fn detect(chip: &Chip) -> std::result::Result<(), String> {
    if chip.files.has("frame") && !chip.files.has("fault_detect") {
        return Err(format!("the {} cannot test its LEDs", chip.part));
    }
    let written = chip.files.write("fault_detect", 1);
    written.map_err(|error| match chip.explain(error) {
        error if error.errno() == Some(libc::ENOLINK) => "its sync input has no clock".into(),
        Error::File(_, error) => format!("the detection has failed: {error}"),
        error => error.to_string(),
    })
}

fn test(chip: &Chip) -> Report<'_> {
    let detection = detect(chip);
    let (mut sound, mut findings) = (0, Vec::new());
    for led in &chip.leds {
        let read = |()| led.test_results().map_err(|error| error.to_string());
        let results = detection.clone().and_then(read);
        for (index, dot) in led.dots.iter().enumerate() {
            let (result, reason) = match results.as_ref().map(|results| &*results[index].1) {
                Ok("ok") => {
                    sound += 1;
                    continue;
                }
                Ok("open") => ("open", "no current flows through it"),
                Ok("short") => ("short", "the voltage across it is too low"),
                Ok(_) if !led.files.has("fault") => (UNTESTED, "its LED has been removed"),
                Ok(_) => (UNTESTED, "its led-max-microamp is below the test current"),
                Err(reason) => (UNTESTED, reason.as_str()),
            };
            findings.push(Finding {
                led,
                dot,
                result,
                reason: reason.into(),
            });
        }
    }
    Report {
        chip,
        sound,
        findings,
    }
}

impl Report<'_> {
    fn has_passed(&self) -> bool {
        self.findings.is_empty() && self.sound != 0
    }

    fn to_text(&self) -> String {
        let verdict = if self.has_passed() {
            "passed"
        } else {
            "FAILED"
        };
        let (title, sound) = (self.chip.title(), self.sound);
        let dots = sound + self.findings.len();
        let lines = self.findings.iter().map(|finding| {
            let Finding {
                led,
                dot,
                result,
                reason,
            } = finding;
            let place = format!("{} at {}", dot.color, dot.name);
            format!("  {}, {}: {result}, as {reason}\n", led.name, place.trim())
        });
        format!("{title}: {verdict}, {sound} of {dots} dots sound\n") + &lines.collect::<String>()
    }

    fn to_json(&self) -> Value {
        let findings = self.findings.iter().map(|finding| {
            json!({
                "led": finding.led.name,
                "color": Some(&finding.dot.color).filter(|color| !color.is_empty()),
                "dot": finding.dot.name,
                "result": finding.result,
                "reason": finding.reason,
            })
        });
        json!({
            "device": self.chip.device,
            "prefix": self.chip.prefix(),
            "part": self.chip.part,
            "passed": self.has_passed(),
            "sound": self.sound,
            "failed": findings.collect::<Value>(),
        })
    }
}
