// SPDX-License-Identifier: GPL-2.0

//! This module implements `lumissil check`, which tests on real chips what the datasheets leave
//! open.

use crate::{arguments::Check, darkened::Selection, keyboard::Keyboard, output, stop, Result};
use context::TestContext;
use log::Log;
use lumissil::Chip;
use report::Verdict;
use std::slice;

mod breathing;
mod context;
mod faults;
mod light;
mod log;
mod power;
mod report;

/// One claim about a chip. `Documentation/leds/lumissil/hardware-checklist.rst` has the reasons.
struct Item {
    name: &'static str,
    claim: &'static str,
    applies: fn(&Chip) -> bool,
    /// Runs the test, and returns `Ok` if it has passed.
    test: fn(&mut TestContext) -> report::Outcome,
}

const PROBE: Item = Item {
    name: "probe",
    claim: "The chip answers, and passes the check of its identity",
    applies: |_| true,
    test: power::probe,
};

/// The items that need no person come first. An item may depend on earlier ones.
const ITEMS: [Item; 16] = [
    PROBE,
    faults::SOUND,
    power::RESET_CHECK,
    power::WAKE,
    breathing::INTB,
    light::LIGHT,
    light::GHOSTS,
    breathing::BREATH,
    breathing::PEAK,
    breathing::JOIN,
    breathing::RESTART,
    faults::SHORT,
    faults::OPEN,
    power::LOSS,
    light::CLOCK,
    light::PULLS,
];

pub fn run(arguments: &Check) -> Result {
    let selection = Selection::lock(arguments.waiting.wait(), |all| {
        Chip::unbound(&arguments.chip)
            .map_or_else(|| all.named(&arguments.chip), |chip| Ok(vec![chip]))
    })?;
    stop::catch()?;
    let keyboard = (!arguments.unattended).then(Keyboard::open);
    let (mut log, mut failures) = (Log::open(), 0);

    for chip in selection.named.iter().take_while(|_| !stop::is_requested()) {
        let is_bound = chip.files.has("driver");
        let darkened = selection.darken(if is_bound { slice::from_ref(chip) } else { &[] })?;
        let leds = darkened.leds_of(chip);
        let mut context = TestContext::new(chip, leds, keyboard.as_ref(), &mut log);
        for item in if is_bound { &ITEMS[..] } else { &[PROBE] } {
            if (item.applies)(chip) {
                context.run(item);
            }
        }
        let results = context.into_results();
        let restored = darkened.restore();

        output::print(report::text(chip, &results, &mut log)?)?;
        restored?;
        let is_failure = |outcome: &&report::Outcome| matches!(outcome, Err(Verdict::Failed(_)));
        failures += results
            .iter()
            .map(|(_, outcome)| outcome)
            .filter(is_failure)
            .count();
    }
    match failures {
        0 => Ok(()),
        1 => Err("1 item failed; please report that".into()),
        _ => Err(format!("{failures} items failed; please report that").into()),
    }
}
