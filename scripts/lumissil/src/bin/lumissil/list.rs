// SPDX-License-Identifier: GPL-2.0

//! `lumissil list`

use crate::{warn, Result};
use lumissil::Chip;
use serde_json::{json, Value};
use std::io::{self, Write};

pub fn run(as_json: bool) -> Result {
    let chips = Chip::all()?;
    let mut out = io::stdout().lock();
    if chips.is_empty() {
        warn(Chip::why_none());
    }
    if as_json {
        let chips: Value = chips.iter().map(to_json).collect::<Result<_>>()?;
        return Ok(writeln!(out, "{chips:#}")?);
    }

    for chip in &chips {
        let (bus, count) = (chip.bus_and_address().0, chip.leds.len());
        let plural = if count == 1 { "" } else { "s" };
        write!(
            out,
            "{}: {} on i2c-{bus}, {count} LED{plural}",
            chip.title(),
            chip.part
        )?;
        if let Some((width, height)) = chip.panel_size() {
            write!(out, ", {width}x{height} pixels")?;
        }
        writeln!(out, ", {}", state_of(chip))?;
        for led in &chip.leds {
            for (dot, fault) in led.faults()? {
                writeln!(out, "  {}: {fault} at {}", led.name, dot.name)?;
            }
        }
    }
    Ok(())
}

fn state_of(chip: &Chip) -> &'static str {
    if chip.is_asleep() {
        "asleep"
    } else {
        "awake"
    }
}

fn to_json(chip: &Chip) -> Result<Value> {
    let mut faults = Vec::new();
    for led in &chip.leds {
        for (dot, fault) in led.faults()? {
            faults.push(json!({ "led": led.name, "dot": dot.name, "fault": fault }));
        }
    }
    let (bus, address) = chip.bus_and_address();
    let panel = chip.panel_size();
    Ok(json!({
        "device": chip.device,
        "prefix": chip.prefix(),
        "part": chip.part,
        "bus": bus,
        "address": address,
        "adapter": chip.adapter()?,
        "leds": chip.leds.len(),
        "panel": panel.map(|(width, height)| json!({ "width": width, "height": height })),
        "state": state_of(chip),
        "faults": faults,
    }))
}
