// SPDX-License-Identifier: GPL-2.0

//! The items of the first contact, of sleep, and of noticing a power loss.

use super::{
    bench::{describe, pause, Bench},
    light::LIGHT,
    report::{failed, not_tried, Outcome},
    Item,
};
use lumissil::Chip;
use std::time::{Duration, Instant};

pub const WATCH: Item = Item {
    name: "watch",
    claim: "A chip that runs is not taken to have lost power",
    applies: |_| true,
    try_out: watch,
};

pub const WAKE: Item = Item {
    name: "wake",
    claim: "A chip that has slept is not taken to have lost power",
    applies: |_| true,
    try_out: wake,
};

pub const LOSS: Item = Item {
    name: "loss",
    claim: "A power loss is noticed, and the picture comes back",
    applies: |_| true,
    try_out: loss,
};

const CHECK_MS: &str = "reset_check_ms";

pub fn probe(bench: &mut Bench) -> Outcome {
    if !bench.chip.files.has("driver") {
        return failed("the driver has not bound it");
    }
    // Its first check is over when this returns, and an update then says how that went.
    bench.write(CHECK_MS, 60_000)?;
    bench
        .on_bus(Chip::touch)?
        .or_else(|error| failed(format!("it does not answer now: {error}")))
}

/// Passes if `power_losses` is still what it was `before`, and the driver has not logged the `warning`.
fn expect_no_loss(bench: &mut Bench, before: u64, warning: &str) -> Outcome {
    if bench.chip.health()?.power_losses != before {
        return failed("the driver counted a power loss");
    }
    // Once the driver has found that the page lock does not work, it counts no loss. Only its log says so.
    let Some(lines) = bench.log.lines_about(bench.chip) else {
        return not_tried("it needs root, to read the kernel's log");
    };
    match lines.iter().any(|line| line.contains(warning)) {
        true => failed("the driver has logged that this chip cannot show a power loss"),
        false => Ok(()),
    }
}

fn watch(bench: &mut Bench) -> Outcome {
    bench.counts_on(&super::PROBE)?;
    let losses = bench.chip.health()?.power_losses;
    bench.light_led()?;
    bench.write(CHECK_MS, 100)?;
    pause(Duration::from_millis(600))?;
    // This also waits for a check.
    bench.write(CHECK_MS, 60_000)?;
    // The comma leaves out the warning that is only about sleep.
    expect_no_loss(bench, losses, "cannot show a power loss,")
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

fn wake(bench: &mut Bench) -> Outcome {
    bench.counts_on(&super::PROBE)?;
    let chip = bench.chip;
    bench.write(CHECK_MS, 0)?;
    let losses = bench.chip.health()?.power_losses;
    let stays_awake = "it stays awake, for a power domain, a sync input or another driver's LED";
    if chip
        .files
        .read("power/runtime_status")
        .map_or(true, |status| status == "unsupported")
    {
        return not_tried(stays_awake);
    }
    bench.write("power/control", "auto")?;
    bench.write("power/autosuspend_delay_ms", 0)?;
    wait_until(|| chip.is_asleep(), stays_awake)?;
    pause(Duration::from_millis(200))?;

    // This returns once it is awake.
    bench.write("power/control", "on")?;
    expect_no_loss(bench, losses, "cannot show a power loss")
}

fn loss(bench: &mut Bench) -> Outcome {
    bench.needs_someone()?;
    // Chips may share a supply, and an input that loses its clock may burn a row.
    let may_give_clock = |chip: &Chip| {
        let mode = chip.files.read("sync_mode");
        mode.is_ok_and(|mode| mode == "output")
    };
    if bench.on_bus(|_| Chip::all())??.iter().any(may_give_clock) {
        return not_tried("the supply of a sync output must not be cut");
    }
    bench.counts_on(&LIGHT)?;
    bench.counts_on(&WATCH)?;

    // The bus must be silent during the cut, or it is the failed transfer that tells.
    let led = bench.light_led()?;
    let losses = bench.chip.health()?.power_losses;
    bench.write(CHECK_MS, 60_000)?;
    bench.request(&format!(
        "The LED {} is lit. Can you cut the chip's supply for a second, and not the computer's? \
         Say yes once it is back.",
        describe(led)
    ))?;
    let has_lost_picture = bench.ask("Is that LED dark now?")?;
    bench.write(CHECK_MS, 60_000)?;

    match (
        bench.chip.health()?.power_losses != losses,
        has_lost_picture,
    ) {
        (true, _) => bench.expect("Is it lit again?"),
        (false, true) => failed("the driver did not notice it"),
        (false, false) => not_tried("the chip kept its power"),
    }
}
