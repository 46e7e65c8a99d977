// SPDX-License-Identifier: GPL-2.0

//! A dip in the supply resets a chip with no error on the bus. These tests run on simulated time,
//! under both readings of the page lock.

use super::{expect_no_violation, Rig, LEDS, RETAINED};
use crate::picture::{LedId, Loops};
use simulator::{Chip, Departure, Kind, Light};
use std::time::Duration;

mod cost;
mod recovery;

/// The default of `reset_check_ms`.
const INTERVAL_MS: u64 = 2000;
/// The time in which a picture must be back.
const RECOVERY_MS: u64 = 5000;
/// The same after a reset that has left no trace.
const TRACELESS_RECOVERY_MS: u64 = 30 * INTERVAL_MS;

/// A chip, with one reading of its datasheet.
#[derive(Clone, Copy, Debug)]
struct Silicon {
    kind: Kind,
    lock_outlasts_messages: bool,
    departure: Option<Departure>,
}

/// Returns each chip under both readings of the lock.
fn chips() -> impl Iterator<Item = Silicon> {
    Kind::ALL.into_iter().flat_map(|kind| {
        [false, true].map(|lock_outlasts_messages| Silicon {
            kind,
            lock_outlasts_messages,
            departure: None,
        })
    })
}

/// Returns the chips again, with each way in which one of their indicators may not work.
fn chips_without_indicator() -> impl Iterator<Item = Silicon> {
    use Departure::*;
    let has_lock = |silicon: &Silicon| !matches!(silicon.kind, Kind::Is31fl3731 | Kind::Is32fl3238);
    chips().filter(has_lock).flat_map(|silicon| {
        let of_scaling = silicon.kind.reads_back().then_some(DotsReadZero);
        let of_lock = [LockReadsClosed, LockReadsOpen, LockClosesInShutdown];
        of_lock
            .into_iter()
            .chain(of_scaling)
            .map(move |departure| Silicon {
                departure: Some(departure),
                ..silicon
            })
    })
}

impl Silicon {
    /// Returns the chip before probe.
    fn unbound(self) -> Rig {
        let rig = Rig::new(&[(self.kind, None)]);
        with_chip(&rig, |chip| {
            chip.lock_outlasts_messages = self.lock_outlasts_messages;
            chip.departure = self.departure;
        });
        rig
    }

    /// Returns the chip with default settings and one LED lit, just after its first check.
    fn lit(self) -> Rig {
        let mut rig = self.unbound();
        assert_eq!(rig.probe(0, false), Ok(()), "{self:?}");
        rig.members[0].draw(0, 200);
        rig.run_for(INTERVAL_MS + 1);
        rig
    }

    /// The same with a breath, if the chip has engines.
    fn breathing(self) -> Rig {
        let mut rig = self.lit();
        breathe(&mut rig);
        rig.run_for(INTERVAL_MS);
        rig
    }
}

fn with_chip<T>(rig: &Rig, action: impl FnOnce(&mut Chip) -> T) -> T {
    action(&mut rig.bus.lock().chips()[0])
}

fn draw(rig: &mut Rig) {
    rig.members[0].draw(1, 50);
    rig.run_for(1);
}

fn dim(rig: &mut Rig) {
    rig.members[0]
        .place
        .shadow
        .borrow_mut()
        .settings
        .global_current = 99;
    draw(rig);
}

fn clear(rig: &mut Rig) {
    let shadow = &rig.members[0].place.shadow;
    shadow.borrow_mut().stop_pattern(LedId(RETAINED));
    (0..LEDS).for_each(|led| rig.members[0].draw(led, 0));
    rig.run_for(1);
}

fn sleep_and_wake(rig: &mut Rig) {
    clear(rig);
    rig.sleep(0);
    draw(rig);
}

fn detect(rig: &mut Rig) {
    rig.detect(0);
}

/// Takes the system through a sleep in which an LED stays lit.
fn retain_and_resume(rig: &mut Rig) {
    rig.members[0].draw(RETAINED, 70);
    rig.run_for(1);
    rig.suspend(0);
    rig.resume(0);
}

/// Starts a breath of 3360 ms, if the chip has engines.
fn breathe(rig: &mut Rig) {
    let member = &rig.members[0];
    if !member.kind.breathes() {
        return;
    }
    member.breathe(RETAINED, 1680, false, Loops::Endless);
    rig.run_for(1);
}

/// Changes a level every `period_ms`, and ends on the same level whatever the time.
fn animate(rig: &mut Rig, period_ms: u64, milliseconds: u64) {
    for frame in (0..milliseconds / period_ms).rev() {
        rig.members[0].draw(1, 50 + frame as u16 % 2);
        rig.run_for(period_ms);
    }
}

/// Returns what each dot shows. For a breathing dot, that leaves out the phase.
fn picture(rig: &Rig) -> Vec<Light> {
    let without_phase = |light: Light| match light.engine {
        None => light,
        engine => Light {
            engine,
            peak_ma: light.peak_ma,
            ..Light::default()
        },
    };
    let lights = with_chip(rig, |chip| chip.lights());
    lights.into_iter().map(without_phase).collect()
}

/// Returns the course of the breath from its start, if the engines were started properly.
fn breath_curve(rig: &Rig) -> Option<Vec<u32>> {
    with_chip(rig, |chip| {
        let start = *chip.engine_starts().last()?;
        let time = |step: u64| start + Duration::from_millis(300 * step);
        Some(
            (0..16)
                .map(|step| chip.light_at(RETAINED.into(), time(step)).pwm)
                .collect(),
        )
    })
}

#[test]
fn a_sound_chip_shows_nothing_of_the_checks_and_no_breath_restarts() {
    for silicon in chips().chain(chips_without_indicator()) {
        let mut rig = silicon.lit();
        for _ in 0..2 {
            sleep_and_wake(&mut rig);
        }
        breathe(&mut rig);
        dim(&mut rig);
        let starts = with_chip(&rig, |chip| chip.engine_starts().len());

        rig.members[0].draw(0, 200);
        rig.run_for(1);
        rig.bus.lock().records_light = true;
        with_chip(&rig, Chip::clear_record);
        animate(&mut rig, 100, 3 * INTERVAL_MS);
        rig.members[0].hardware().set_reset_check_ms(100);
        rig.run_for(65 * 100);

        with_chip(&rig, |chip| {
            let changed = (0..chip.changes.len()).filter(|&dot| chip.changes[dot] != 0);
            assert_eq!(changed.collect::<Vec<_>>(), [1], "{silicon:?}");
            assert_eq!(chip.engine_starts().len(), starts, "{silicon:?}");
        });
        let place = &rig.members[0].place;
        assert_eq!(place.reported_losses.get(), 0, "{silicon:?}");
        let expected = usize::from(silicon.departure.is_some());
        assert_eq!(place.reported_indicators.get(), expected, "{silicon:?}");
        expect_no_violation(&rig);
    }
}

#[test]
fn a_detection_restarts_no_breath_while_the_lock_shows_that_there_was_no_reset() {
    for silicon in chips().filter(|silicon| silicon.kind.breathes()) {
        for interval_ms in [0, 2000] {
            let mut rig = silicon.lit();
            rig.members[0].hardware().set_reset_check_ms(interval_ms);
            breathe(&mut rig);
            for _ in 0..3 {
                if interval_ms != 0 {
                    dim(&mut rig);
                }
                detect(&mut rig);
                rig.run_for(INTERVAL_MS);
            }
            let starts = with_chip(&rig, |chip| chip.engine_starts().len());
            assert_eq!(starts, 1, "{silicon:?}, {interval_ms}");
        }
    }
}
