// SPDX-License-Identifier: GPL-2.0

//! This module has the checklist's items for probe, for sleep, and for noticing a power loss.

use super::{
    context::{describe, pause, TestContext},
    light::LIGHT,
    report::{failed, not_tried, Outcome},
    Item,
};
use lumissil::Chip;
use std::time::{Duration, Instant};

pub const RESET_CHECK: Item = Item {
    name: "watch",
    claim: "A chip that runs is not taken to have lost power",
    applies: |_| true,
    test: watch,
};

pub const WAKE: Item = Item {
    name: "wake",
    claim: "A chip that has slept is not taken to have lost power",
    applies: |_| true,
    test: wake,
};

pub const LOSS: Item = Item {
    name: "loss",
    claim: "A power loss is noticed, and the picture comes back",
    applies: |_| true,
    test: loss,
};

const CHECK_MS: &str = "reset_check_ms";

pub fn probe(context: &mut TestContext) -> Outcome {
    if !context.chip.files.has("driver") {
        return failed("the driver has not bound it");
    }
    // This write returns after the driver's first check. The update that follows fails if that
    // check has failed.
    context.write(CHECK_MS, 60_000)?;
    context
        .on_bus(Chip::touch)?
        .or_else(|error| failed(format!("it does not answer now: {error}")))
}

/// Passes if `power_losses` is still what it was `before`, and the driver has not logged the `warning`.
fn expect_no_loss(context: &mut TestContext, before: u64, warning: &str) -> Outcome {
    if context.chip.health()?.power_losses != before {
        return failed("the driver counted a power loss");
    }
    // Once the driver has found that the page lock does not work, it counts no loss. Only its log says so.
    let Some(lines) = context.log.lines_about(context.chip) else {
        return not_tried("it needs root, to read the kernel's log");
    };
    match lines.iter().any(|line| line.contains(warning)) {
        true => failed("the driver has logged that this chip cannot show a power loss"),
        false => Ok(()),
    }
}

fn watch(context: &mut TestContext) -> Outcome {
    context.depends_on(&super::PROBE)?;
    let losses = context.chip.health()?.power_losses;
    context.light_led()?;
    context.write(CHECK_MS, 100)?;
    pause(Duration::from_millis(600))?;
    // This write also waits for a check.
    context.write(CHECK_MS, 60_000)?;
    // The comma leaves out the warning that is only about sleep.
    expect_no_loss(context, losses, "cannot show a power loss,")
}

fn wait_until(is_done: impl Fn() -> bool, or_else: &str) -> Outcome {
    let started = Instant::now();
    while !is_done() {
        if started.elapsed() > Duration::from_secs(5) {
            return not_tried(or_else);
        }
        pause(Duration::from_millis(20))?;
    }
    Ok(())
}

fn wake(context: &mut TestContext) -> Outcome {
    context.depends_on(&super::PROBE)?;
    let chip = context.chip;
    context.write(CHECK_MS, 0)?;
    let losses = context.chip.health()?.power_losses;
    let stays_awake = "it stays awake, for a power domain, a sync input or another driver's LED";
    if chip
        .files
        .read("power/runtime_status")
        .map_or(true, |status| status == "unsupported")
    {
        return not_tried(stays_awake);
    }
    context.write("power/control", "auto")?;
    context.write("power/autosuspend_delay_ms", 0)?;
    wait_until(|| chip.is_asleep(), stays_awake)?;
    pause(Duration::from_millis(200))?;

    // This write returns once the chip is awake.
    context.write("power/control", "on")?;
    expect_no_loss(context, losses, "cannot show a power loss")
}

fn loss(context: &mut TestContext) -> Outcome {
    context.needs_user()?;
    // Chips may share a supply, and a sync input that loses its clock may damage a row of LEDs. So
    // no supply is cut if any chip may be a sync output.
    let may_give_clock = |chip: &Chip| {
        let mode = chip.files.read("sync_mode");
        mode.is_ok_and(|mode| mode == "output")
    };
    if context.on_bus(|_| Chip::all())??.iter().any(may_give_clock) {
        return not_tried("the supply of a sync output must not be cut");
    }
    context.depends_on(&LIGHT)?;
    context.depends_on(&RESET_CHECK)?;

    // The bus must be silent while the supply is cut. Otherwise the driver would notice a failed
    // transfer, and the check for a reset would not be tested.
    let led = context.light_led()?;
    let losses = context.chip.health()?.power_losses;
    context.write(CHECK_MS, 60_000)?;
    context.request(&format!(
        "The LED {} is lit. Can you cut the chip's supply for a second, and not the computer's? \
         Say yes once it is back.",
        describe(led)
    ))?;
    let has_lost_picture = context.ask("Is that LED dark now?")?;
    context.write(CHECK_MS, 60_000)?;

    match (
        context.chip.health()?.power_losses != losses,
        has_lost_picture,
    ) {
        (true, _) => context.expect("Is it lit again?"),
        (false, true) => failed("the driver did not notice it"),
        (false, false) => not_tried("the chip kept its power"),
    }
}
