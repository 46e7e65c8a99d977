// SPDX-License-Identifier: GPL-2.0

//! The items that are plain to see, and those that stay to be done by hand.

use super::{
    bench::{describe, Bench},
    report::{not_tried, Outcome},
    Item,
};

pub const LIGHT: Item = Item {
    name: "light",
    claim: "An LED lights",
    applies: |_| true,
    try_out: light,
};

pub const GHOSTS: Item = Item {
    name: "ghosts",
    claim: "With the de-ghost bit, dark LEDs do not glow beside a lit one",
    applies: |chip| chip.part.contains("3731"),
    try_out: ghosts,
};

pub const CLOCK: Item = Item {
    name: "clock",
    claim: "A sync input changes clocks cleanly, and needs none in its sleep",
    applies: |chip| {
        chip.files
            .read("sync_mode")
            .is_ok_and(|mode| mode == "input")
    },
    try_out: |_| not_tried("it is done by hand, as the manual says"),
};

pub const PULLS: Item = Item {
    name: "pulls",
    claim: "Bits 6 to 4 of the pull register are for the SW lines",
    applies: |chip| chip.part.contains("3741"),
    try_out: |_| not_tried("it needs an oscilloscope, as the manual says"),
};

fn light(bench: &mut Bench) -> Outcome {
    bench.needs_someone()?;
    let led = bench.light_led()?;
    bench.expect(&format!("Is the LED {} lit?", describe(led)))
}

fn ghosts(bench: &mut Bench) -> Outcome {
    bench.needs_someone()?;
    bench.counts_on(&LIGHT)?;
    bench.light_led()?;
    bench.expect("Shade the board with your hand. Are the LEDs around the lit one quite dark?")
}
