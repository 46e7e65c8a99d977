// SPDX-License-Identifier: GPL-2.0

//! A power loss before each message in turn, under both readings of the page lock.

use super::{expect_no_violation, Rig, LEDS};
use crate::picture::{Breath, LedId, Loops, Step, TimeScale};
use simulator::{Glitch, Kind, Light};

const INTERVAL_MS: u32 = 100;

type Operation = fn(&mut Rig);

fn dim(rig: &mut Rig) {
    rig.members[0].place.shadow.borrow_mut().global_current = 99;
    rig.members[0].draw(1, 50);
    rig.run_for(1);
}

fn sleep_and_wake(rig: &mut Rig) {
    (0..LEDS).for_each(|led| rig.members[0].draw(led, 0));
    rig.run_for(1);
    rig.sleep(0);
    rig.members[0].draw(1, 50);
    rig.run_for(1);
}

fn breathe(rig: &mut Rig) {
    let member = &rig.members[0];
    let max = member.place.board.features.full_scale.into();
    let mut steps = [0, max].map(|level| Step { level, ms: 840 });
    let scale = TimeScale {
        step_ms: 210,
        needs_off_time: false,
    };
    let breath = Breath::fit(&mut steps, max, scale).unwrap();
    let mut shadow = member.place.shadow.borrow_mut();
    assert!(shadow.start_breath(LedId(2), breath, Loops::Endless, rig.now()));
    drop(shadow);
    member.draw(2, 0);
    rig.run_for(1);
}

fn draw(rig: &mut Rig) {
    rig.members[0].draw(1, 50);
    rig.run_for(1);
}

/// Returns a lit chip that has just been checked.
fn watched(kind: Kind, lock_outlasts_messages: bool) -> Rig {
    let mut rig = Rig::new(&[(kind, None)]);
    rig.bus.lock().chip(kind.address()).lock_outlasts_messages = lock_outlasts_messages;
    rig.bind(0);
    rig.members[0].draw(0, 200);
    rig.members[0].hardware().set_power_check_ms(INTERVAL_MS);
    rig.run_for(1);
    rig
}

fn lights_after_a_check(rig: &mut Rig) -> Vec<Light> {
    rig.run_for(2 * u64::from(INTERVAL_MS));
    let mut bus = rig.bus.lock();
    let lights = bus.chips()[0].lights().into_iter();
    lights
        .map(|light| match light.engine {
            None => light,
            engine => Light {
                engine,
                peak_ma: light.peak_ma,
                ..Light::default()
            },
        })
        .collect()
}

fn chips() -> impl Iterator<Item = (Kind, bool)> {
    Kind::ALL
        .into_iter()
        .flat_map(|kind| [(kind, false), (kind, true)])
}

#[test]
fn a_sound_chip_is_neither_reported_nor_disturbed() {
    for (kind, outlasts) in chips() {
        let mut rig = watched(kind, outlasts);
        sleep_and_wake(&mut rig);
        if kind.breathes() {
            breathe(&mut rig);
        }
        let starts = |rig: &Rig| rig.bus.lock().chips()[0].engine_starts().len();
        let started = starts(&rig);
        rig.bus.lock().records_light = true;
        for operation in [draw, dim, |rig: &mut Rig| rig.detect(0)] {
            operation(&mut rig);
            rig.bus.lock().chips()[0].clear_record();
            rig.run_for(300);
            assert!(rig.bus.lock().chips()[0].changes.iter().all(|&n| n == 0));
        }
        assert_eq!(starts(&rig), started);
        assert_eq!(rig.members[0].place.reported_losses.get(), 0, "{kind:?}");
        expect_no_violation(&rig);

        rig.bus.lock().log.clear();
        rig.run_for(1000);
        assert!(rig.bus.lock().wire_bytes() <= 10 * 10, "{kind:?}");
    }
}

#[test]
fn a_watch_adds_to_an_update_only_if_the_chip_breathes_and_its_lock_closes() {
    for outlasts in [false, true] {
        for breathes in [false, true] {
            let mut rig = watched(Kind::Is31fl3733, outlasts);
            if breathes {
                breathe(&mut rig);
            }
            draw(&mut rig);
            rig.bus.lock().log.clear();
            rig.members[0].draw(1, 51);
            rig.run_for(1);
            let expected = if breathes && !outlasts { 10 } else { 3 };
            assert_eq!(rig.bus.lock().wire_bytes(), expected);
        }
    }
}

#[test]
fn a_loss_before_any_message_is_mended() {
    let operations: [Operation; 5] = [
        draw,
        dim,
        sleep_and_wake,
        |rig| rig.detect(0),
        |rig| rig.run_for(INTERVAL_MS.into()),
    ];
    let mut within_a_select = 0;
    for (kind, outlasts) in chips() {
        for (number, operation) in operations.into_iter().enumerate() {
            let mut sound = watched(kind, outlasts);
            operation(&mut sound);
            let expected = lights_after_a_check(&mut sound);

            for after in 0.. {
                let mut rig = watched(kind, outlasts);
                rig.bus.lock().log.clear();
                rig.bus.lock().glitch = Glitch::BrownOut { after };
                operation(&mut rig);
                let bus = rig.bus.lock();
                if !matches!(bus.glitch, Glitch::None) {
                    break;
                }
                within_a_select += usize::from(matches!(bus.log[after].bytes[..], [0xfd, _]));
                drop(bus);
                assert!(
                    lights_after_a_check(&mut rig) == expected,
                    "{kind:?}, {outlasts}, operation {number}, message {after}"
                );
            }
        }
    }
    assert!(within_a_select > 100, "{within_a_select}");
}

#[test]
fn a_loss_within_the_rewrite_is_mended_unless_the_lock_is_closed_then() {
    for (kind, outlasts) in chips().filter(|&(kind, outlasts)| outlasts || !kind.breathes()) {
        let in_doubt = || {
            let mut rig = watched(kind, outlasts);
            sleep_and_wake(&mut rig);
            rig.bus.lock().log.clear();
            rig
        };
        let mut sound = in_doubt();
        sound.run_for(INTERVAL_MS.into());
        let log = sound.bus.lock().log.clone();
        assert!(log.iter().any(|message| message.bytes.len() > 70));
        let expected = lights_after_a_check(&mut sound);

        let sets_paging = |after: usize| matches!(log[after].bytes[..], [0xfd | 0xfe, _]);
        for after in (0..log.len()).filter(|&after| !kind.breathes() || !sets_paging(after)) {
            let mut rig = in_doubt();
            rig.bus.lock().glitch = Glitch::BrownOut { after };
            rig.run_for(INTERVAL_MS.into());
            assert!(
                lights_after_a_check(&mut rig) == expected,
                "{kind:?}, message {after}"
            );
        }
    }
}

/// Nothing tells such a loss from a select that has worked, and a rewrite would restart the pattern.
#[test]
fn a_loss_within_a_select_of_a_chip_that_breathes_is_mended_when_the_breath_ends() {
    for outlasts in [false, true] {
        let run = |glitch| {
            let mut rig = watched(Kind::Is31fl3733b, outlasts);
            breathe(&mut rig);
            rig.bus.lock().log.clear();
            rig.bus.lock().glitch = glitch;
            dim(&mut rig);
            rig
        };
        let log = run(Glitch::None).bus.lock().log.clone();
        let after = log
            .iter()
            .position(|message| message.bytes[0] == 0xfd)
            .unwrap();
        let mut rig = run(Glitch::BrownOut { after });
        assert_eq!(lights_after_a_check(&mut rig)[0].pwm, 0);

        rig.members[0]
            .place
            .shadow
            .borrow_mut()
            .stop_breath(LedId(2));
        rig.members[0].draw(2, 0);
        assert_eq!(lights_after_a_check(&mut rig)[0].pwm, 200);
    }
}

#[test]
fn a_loss_between_updates_is_mended_with_the_breath() {
    for (kind, outlasts) in chips().filter(|(kind, _)| kind.breathes()) {
        // It may come before the breath starts, when no one has looked at the lock since a write.
        for steps in [[draw, breathe, draw], [breathe, draw, dim]] {
            let mut sound = watched(kind, outlasts);
            steps.iter().for_each(|step| step(&mut sound));
            let expected = lights_after_a_check(&mut sound);

            for before in 0..=steps.len() {
                let mut rig = watched(kind, outlasts);
                steps[..before].iter().for_each(|step| step(&mut rig));
                rig.bus.lock().chips()[0].brown_out();
                steps[before..].iter().for_each(|step| step(&mut rig));
                assert!(
                    lights_after_a_check(&mut rig) == expected,
                    "{kind:?} {before}"
                );
                assert_eq!(rig.bus.lock().chips()[0].engine_starts().len(), 1);
            }
        }
    }
}
