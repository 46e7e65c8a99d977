// SPDX-License-Identifier: GPL-2.0

//! This module gives each item of the checklist what it needs: a dark chip, its log, and a way to
//! ask the user.

use super::{
    log::Log,
    report::{failed, not_tried, Outcome, Verdict},
    Item,
};
use crate::{keyboard::Keyboard, output, stop};
use lumissil::{Chip, Led};
use std::time::Duration;

pub struct TestContext<'a> {
    pub chip: &'a Chip,
    pub log: &'a mut Log,
    /// The LEDs that do not belong to another driver.
    leds: Vec<&'a Led>,
    /// The LEDs that the running item has taken.
    in_use: Vec<&'a Led>,
    keyboard: Option<&'a Keyboard>,
    results: Vec<(&'static Item, Outcome)>,
    /// The chip's `bus_errors` at the end of the last item.
    bus_errors: Option<u64>,
}

/// Names an LED's first dot, so that the user can find it on the board.
pub fn describe(led: &Led) -> String {
    match led.dots.first() {
        Some(dot) if led.is_multicolor => format!("{} ({}, {})", led.name, dot.color, dot.name),
        Some(dot) => format!("{} ({})", led.name, dot.name),
        None => led.name.clone(),
    }
}

pub fn pause(time: Duration) -> Outcome {
    if stop::sleep(time) {
        Ok(())
    } else {
        not_tried("interrupted")
    }
}

fn bus_errors_of(chip: &Chip) -> Option<u64> {
    Some(chip.health().ok()?.bus_errors)
}

impl<'a> TestContext<'a> {
    pub fn new(
        chip: &'a Chip,
        leds: Vec<&'a Led>,
        keyboard: Option<&'a Keyboard>,
        log: &'a mut Log,
    ) -> Self {
        Self {
            chip,
            log,
            leds,
            in_use: Vec::new(),
            keyboard,
            results: Vec::new(),
            bus_errors: bus_errors_of(chip),
        }
    }

    pub fn run(&mut self, item: &'static Item) {
        let mut outcome = pause(Duration::ZERO).and_then(|()| (item.test)(self));

        // A write to an LED returns before its message is sent, so only this count shows that the message
        // failed. If "probe" has failed, the errors come from the driver's retries and not from the item.
        let before = std::mem::replace(&mut self.bus_errors, bus_errors_of(self.chip));
        let was_reached = self.results.first().is_none_or(|(_, probe)| probe.is_ok());
        if self.bus_errors > before && was_reached && !matches!(outcome, Err(Verdict::Failed(_))) {
            outcome = failed("a message on the bus failed meanwhile");
        }
        // An error is ignored here, because restoring the snapshot reports it later.
        self.in_use.drain(..).for_each(|led| drop(led.darken()));
        self.results.push((item, outcome));
    }

    pub fn into_results(self) -> Vec<(&'static Item, Outcome)> {
        self.results
    }

    /// Runs a call that waits for the chip, and gives up on it after a signal.
    pub fn on_bus<T: Send + 'static>(
        &self,
        call: impl FnOnce(&Chip) -> T + Send + 'static,
    ) -> Outcome<T> {
        let chip = self.chip.clone();
        stop::interruptible(move || call(&chip)).map_or_else(|| not_tried("interrupted"), Ok)
    }

    /// Writes to one of the chip's own files, which can wait for the bus.
    pub fn write(&self, file: &'static str, value: impl ToString) -> Outcome {
        let value = value.to_string();
        Ok(self.on_bus(move |chip| chip.files.write(file, value))??)
    }

    /// Ends the item as not tried, unless the item `earlier` has passed.
    pub fn depends_on(&self, earlier: &Item) -> Outcome {
        let mut results = self.results.iter();
        if results.any(|(item, outcome)| item.name == earlier.name && outcome.is_ok()) {
            return Ok(());
        }
        not_tried(format!("it needs \"{}\" to pass", earlier.name))
    }

    /// Takes an LED that has no fault, and for which `suits` returns `true`. It prefers one from
    /// the middle, because the first dot would work even if the driver had the order of the bits
    /// wrong.
    pub fn take_led(&mut self, suits: impl Fn(&Led) -> bool) -> Outcome<&'a Led> {
        let (early, late) = self.leds.split_at(self.leds.len() / 2);
        let is_free = |led: &Led| self.in_use.iter().all(|used| used.name != led.name);
        let is_sound = |led: &Led| led.faults().is_ok_and(|faults| faults.is_empty());
        let mut leds = late.iter().chain(early).copied();
        let Some(led) = leds.find(|led| is_free(led) && suits(led) && is_sound(led)) else {
            return not_tried("the chip has too few LEDs for it");
        };
        self.in_use.push(led);
        Ok(led)
    }

    /// Takes an LED that has no fault, and lights its first dot.
    pub fn light_led(&mut self) -> Outcome<&'a Led> {
        let led = self.take_led(|_| true)?;
        led.light(0)?;
        Ok(led)
    }

    /// Ends the item as not tried, unless a user is there to answer and the LEDs can light.
    pub fn needs_user(&self) -> Outcome {
        if self.keyboard.is_none() {
            return not_tried("it needs eyes or hands");
        }
        // These may have been set low to protect the supply, so they are not raised.
        for (file, reason) in [
            ("global_current", "global_current is 0"),
            ("white_balance", "white_balance has a gain of 0"),
        ] {
            let text = self.chip.files.read(file).unwrap_or_default();
            if text.split(' ').any(|factor| factor == "0") {
                return not_tried(reason);
            }
        }
        Ok(())
    }

    /// Asks a question that is answered with yes or no.
    pub fn ask(&self, question: &str) -> Outcome<bool> {
        loop {
            output::print_error(format!("{question} [yes/no/skip] "));
            let Some(answer) = self.keyboard.and_then(Keyboard::line) else {
                output::print_error("\n".into());
                return pause(Duration::ZERO).and(not_tried("there was no answer"));
            };
            match answer.to_lowercase().as_str() {
                "y" | "yes" => return Ok(true),
                "n" | "no" => return Ok(false),
                "s" | "skip" => return not_tried("skipped"),
                _ => (),
            }
        }
    }

    /// Asks whether the user sees the right result. The item fails if the answer is no.
    pub fn expect(&self, question: &str) -> Outcome {
        self.ask_for_yes(question, failed(format!("\"no\" to: {question}")))
    }

    /// Asks the user to do something first. The item ends as not tried if the answer is no.
    pub fn request(&self, question: &str) -> Outcome {
        self.ask_for_yes(question, not_tried("skipped"))
    }

    fn ask_for_yes(&self, question: &str, if_no: Outcome) -> Outcome {
        if self.ask(question)? {
            Ok(())
        } else {
            if_no
        }
    }
}
