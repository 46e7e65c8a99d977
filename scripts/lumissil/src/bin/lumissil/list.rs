// SPDX-License-Identifier: GPL-2.0

//! This module implements `lumissil list`.

use crate::{warn, Result, WAIT_WITH_NOTICE};
use lumissil::{Chip, Inventory};
use serde_json::{json, Value};
use std::io::{self, Write};

/// How many dots the last detection found in each state.
#[derive(Default)]
struct DotCounts {
    sound: u64,
    faulty: u64,
    untested: u64,
}

pub fn run(as_json: bool) -> Result {
    let inventory = Inventory::read(WAIT_WITH_NOTICE)?;
    let (chips, mut out) = (&inventory.bound, io::stdout().lock());
    if chips.is_empty() {
        warn(Chip::why_none());
    } else {
        inventory.missing.iter().for_each(warn);
    }
    if as_json {
        let chips: Value = chips
            .iter()
            .map(|chip| to_json(chip, chips))
            .collect::<Result<_>>()?;
        return Ok(writeln!(out, "{chips:#}")?);
    }

    for chip in chips {
        let bus = chip.bus_and_address().0;
        let leds = counted(chip.leds.len() as u64, "LED", "LEDs");
        write!(out, "{}: {} on i2c-{bus}, {leds}", chip.title(), chip.part)?;
        if let Some((width, height)) = chip.panel_size() {
            write!(out, ", {width}x{height} pixels")?;
        }
        writeln!(out, ", {}", state_of(chip))?;
        writeln!(out, "  status: {}", describe_health(chip)?)?;
        writeln!(out, "  dots: {}", describe_dots(chip)?)?;
        if let Some(supply) = chip.supply()? {
            let budget = supply.budget.map_or("no budget".into(), |budget| {
                format!("a budget of {}", milliamps(budget))
            });
            writeln!(
                out,
                "  supply: {}, with {budget}",
                milliamps(supply.microamps)
            )?;
        }
        for (name, brightness) in dimmers_of(chip, chips)? {
            writeln!(out, "  dimmer: {name} at {brightness}")?;
        }
        for led in &chip.leds {
            for (dot, fault) in led.faults()? {
                writeln!(out, "  {}: {fault} at {}", led.name, dot.name)?;
            }
        }
    }
    Ok(())
}

fn counted(count: u64, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}

fn milliamps(microamps: u32) -> String {
    format!("{:.1} mA", f64::from(microamps) / 1000.0)
}

/// Returns the name and the brightness of each dimmer that scales `chip`.
fn dimmers_of<'a>(chip: &Chip, all: &'a [Chip]) -> Result<Vec<(&'a str, u8)>> {
    let owners = all.iter().filter(|owner| chip.is_dimmed_by(owner));
    let dimmers = owners.filter_map(|owner| owner.dimmer.as_ref());
    dimmers
        .map(|led| Ok((&*led.name, led.files.number("brightness")?)))
        .collect()
}

fn state_of(chip: &Chip) -> &'static str {
    if chip.is_asleep() {
        "asleep"
    } else {
        "awake"
    }
}

fn describe_health(chip: &Chip) -> Result<String> {
    let health = chip.health()?;
    let is_outdated = health.status == "ok" && !health.is_monitored;
    let age = if is_outdated { " when last used" } else { "" };
    let errors = counted(health.bus_errors, "bus error", "bus errors");
    let losses = counted(health.power_losses, "power loss", "power losses");
    Ok(format!("{}{age}, {errors}, {losses}", health.status))
}

fn count_dots(chip: &Chip) -> Result<DotCounts> {
    let mut counts = DotCounts::default();
    for led in &chip.leds {
        for (_, result) in led.test_results()? {
            match result.as_str() {
                "ok" => counts.sound += 1,
                "open" | "short" => counts.faulty += 1,
                _ => counts.untested += 1,
            }
        }
    }
    Ok(counts)
}

fn describe_dots(chip: &Chip) -> Result<String> {
    let counts = count_dots(chip)?;
    if !chip.files.has("fault_detect") {
        let count = counts.untested;
        return Ok(format!("{count} untested, as this chip cannot test them"));
    }
    let parts = [
        (counts.sound, "sound"),
        (counts.faulty, "faulty"),
        (counts.untested, "untested"),
    ];
    let parts = parts.iter().filter(|(count, _)| *count != 0);
    let parts: Vec<_> = parts
        .map(|(count, word)| format!("{count} {word}"))
        .collect();
    Ok(if parts.is_empty() {
        "none".into()
    } else {
        parts.join(", ")
    })
}

fn to_json(chip: &Chip, all: &[Chip]) -> Result<Value> {
    let mut faults = Vec::new();
    for led in &chip.leds {
        for (dot, fault) in led.faults()? {
            faults.push(json!({ "led": led.name, "dot": dot.name, "fault": fault }));
        }
    }
    let (bus, address) = chip.bus_and_address();
    let (panel, health, dots) = (chip.panel_size(), chip.health()?, count_dots(chip)?);
    let (supply, dimmers) = (chip.supply()?, dimmers_of(chip, all)?.into_iter());
    let dimmers =
        dimmers.map(|(name, brightness)| json!({ "led": name, "brightness": brightness }));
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
        "status": health.status,
        "monitored": health.is_monitored,
        "bus_errors": health.bus_errors,
        "power_losses": health.power_losses,
        "dots": { "sound": dots.sound, "faulty": dots.faulty, "untested": dots.untested },
        "faults": faults,
        "supply_microamp": supply.map(|supply| supply.microamps),
        "supply_max_microamp": supply.and_then(|supply| supply.budget),
        "dimmers": dimmers.collect::<Value>(),
    }))
}
