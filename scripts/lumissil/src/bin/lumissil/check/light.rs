// SPDX-License-Identifier: GPL-2.0

//! This module has the checklist's items that only need a look at the LEDs, and those that must be
//! done by hand.

use super::{
    context::{describe, TestContext},
    report::{not_tried, Outcome},
    Item,
};

pub const LIGHT: Item = Item {
    name: "light",
    claim: "An LED lights",
    applies: |_| true,
    test: light,
};

pub const GHOSTS: Item = Item {
    name: "ghosts",
    claim: "With the de-ghost bit, dark LEDs do not glow beside a lit one",
    applies: |chip| chip.part.contains("3731"),
    test: ghosts,
};

pub const CLOCK: Item = Item {
    name: "clock",
    claim: "A sync input changes clocks cleanly, and needs none in its sleep",
    applies: |chip| {
        chip.files
            .read("sync_mode")
            .is_ok_and(|mode| mode == "input")
    },
    test: |_| not_tried("it is done by hand, as the manual says"),
};

pub const PULLS: Item = Item {
    name: "pulls",
    claim: "Bits 6 to 4 of the pull register are for the SW lines",
    applies: |chip| chip.part.contains("3741"),
    test: |_| not_tried("it needs an oscilloscope, as the manual says"),
};

fn light(context: &mut TestContext) -> Outcome {
    context.needs_user()?;
    let led = context.light_led()?;
    context.expect(&format!("Is the LED {} lit?", describe(led)))
}

fn ghosts(context: &mut TestContext) -> Outcome {
    context.needs_user()?;
    context.depends_on(&LIGHT)?;
    context.light_led()?;
    context.expect("Shade the board with your hand. Are the LEDs around the lit one quite dark?")
}
