// SPDX-License-Identifier: GPL-2.0

//! These tests reset a chip at each moment, and before each message in turn.

use super::{
    animate, breath_curve, breathe, chips, chips_without_indicator, clear, detect, dim, draw,
    picture, retain_and_resume, sleep_and_wake, with_chip, Rig, Silicon, INTERVAL_MS, RECOVERY_MS,
    RETAINED, TRACELESS_RECOVERY_MS,
};
use crate::{
    chip::SyncRole::{Input, Output},
    picture::Dot,
};
use simulator::{Chip, Fault, Glitch, Kind, Sync};

type Operation = fn(&mut Rig);

fn brown_out(rig: &Rig) {
    with_chip(rig, Chip::brown_out);
}

/// Runs `operation` on a new rig with a reset before its first message, then before its second, and
/// so on. Passes each rig to `judge`, with the number of the message.
fn reset_before_each_message(
    new_rig: impl Fn() -> Rig,
    operation: impl Fn(&mut Rig),
    mut judge: impl FnMut(Rig, usize),
) {
    for after in 0.. {
        let mut rig = new_rig();
        rig.bus.lock().log.clear();
        rig.bus.lock().glitch = Glitch::BrownOut { after };
        operation(&mut rig);
        if !matches!(rig.bus.lock().glitch, Glitch::None) {
            return;
        }
        judge(rig, after);
    }
}

#[test]
fn an_idle_or_busy_chip_is_back_within_five_seconds() {
    let mut random = crate::random();
    for silicon in chips() {
        // Up to 8 updates a second are guarded, so that the breath gets its times back too.
        for (period_ms, keeps_times) in [(RECOVERY_MS, true), (250, true), (20, false)] {
            let mut rig = silicon.breathing();
            draw(&mut rig);
            let (expected, curve) = (picture(&rig), breath_curve(&rig));
            assert_eq!(curve.is_some(), silicon.kind.breathes());
            for round in 1..=5 {
                animate(&mut rig, period_ms, random.u64(..INTERVAL_MS));
                brown_out(&rig);
                animate(&mut rig, period_ms, RECOVERY_MS);
                assert!(picture(&rig) == expected, "{silicon:?}, {period_ms}");
                if keeps_times || silicon.lock_outlasts_messages || !silicon.kind.breathes() {
                    assert_eq!(breath_curve(&rig), curve, "{silicon:?}, {period_ms}");
                    assert_eq!(rig.members[0].place.reported_losses.get(), round);
                }
            }
        }
    }
}

#[test]
fn an_led_that_is_lit_for_less_than_the_interval_is_checked_too() {
    for silicon in chips() {
        let mut rig = silicon.lit();
        let blink = |rig: &mut Rig| {
            draw(rig);
            let shown = picture(rig);
            clear(rig);
            rig.run_for(1400);
            shown
        };
        clear(&mut rig);
        let expected = blink(&mut rig);
        brown_out(&rig);
        let shown: Vec<_> = (0..3).map(|_| blink(&mut rig)).collect();
        assert!(shown[2] == expected, "{silicon:?}");
    }
}

#[test]
fn a_chip_without_an_indicator_is_rewritten_instead() {
    for silicon in chips_without_indicator() {
        let mut rig = silicon.breathing();
        draw(&mut rig);
        let expected = picture(&rig);
        brown_out(&rig);
        animate(&mut rig, 20, RECOVERY_MS);
        assert!(picture(&rig) == expected, "{silicon:?}");

        rig.run_for(RECOVERY_MS);
        brown_out(&rig);
        rig.run_for(TRACELESS_RECOVERY_MS);
        assert!(picture(&rig) == expected, "{silicon:?}");

        sleep_and_wake(&mut rig);
        let expected = picture(&rig);
        clear(&mut rig);
        rig.sleep(0);
        brown_out(&rig);
        draw(&mut rig);
        assert!(picture(&rig) == expected, "{silicon:?}");
    }
}

#[test]
fn with_the_check_off_a_sleep_or_a_detection_still_restores_the_chip() {
    let switch_on: Operation = |rig| rig.members[0].hardware().set_reset_check_ms(60_000);
    for silicon in chips().chain(chips_without_indicator()) {
        let mut cures = vec![sleep_and_wake, switch_on];
        cures.extend(silicon.kind.dims().then_some(detect as Operation));
        for (number, cure) in cures.into_iter().enumerate() {
            // An update after the reset may erase its trace.
            for later_update in [|_: &mut Rig| (), draw, dim] {
                let [sound, restored] = [false, true].map(|is_reset| {
                    let mut rig = silicon.breathing();
                    rig.members[0].hardware().set_reset_check_ms(0);
                    if is_reset {
                        brown_out(&rig);
                    }
                    later_update(&mut rig);
                    cure(&mut rig);
                    let is_breathing = picture(&rig)[usize::from(RETAINED)].engine.is_some();
                    (picture(&rig), breath_curve(&rig).filter(|_| is_breathing))
                });
                assert!(sound == restored, "{silicon:?}, cure {number}");
            }
        }
    }
}

#[test]
fn an_led_that_stays_lit_through_suspend_or_shutdown_is_restored_first() {
    for silicon in chips().chain(chips_without_indicator()) {
        let halts: [Operation; 2] = [
            |rig| rig.suspend(0),
            |rig| rig.members[0].hardware().shut_down(),
        ];
        for halt in halts {
            let mut rig = silicon.lit();
            brown_out(&rig);
            rig.members[0].draw(RETAINED, 70);
            rig.run_for(1);
            halt(&mut rig);
            assert_ne!(picture(&rig)[usize::from(RETAINED)].pwm, 0, "{silicon:?}");
        }
    }
}

#[test]
fn a_reset_before_any_message_of_an_operation_is_repaired_within_five_seconds() {
    let second_dip: Operation = |rig| {
        brown_out(rig);
        rig.run_for(INTERVAL_MS);
    };
    let operations: [Operation; 7] = [
        draw,
        dim,
        breathe,
        sleep_and_wake,
        detect,
        retain_and_resume,
        second_dip,
    ];
    let mut within_a_select = 0;
    for silicon in chips() {
        for (number, operation) in operations.into_iter().enumerate() {
            for start in [Silicon::lit, Silicon::breathing] {
                let mut sound = start(silicon);
                operation(&mut sound);
                sound.run_for(RECOVERY_MS);
                let expected = picture(&sound);

                reset_before_each_message(
                    || start(silicon),
                    operation,
                    |mut rig, after| {
                        let message = rig.bus.lock().log[after].clone();
                        within_a_select += usize::from(matches!(message.bytes[..], [0xfd, _]));
                        rig.run_for(RECOVERY_MS);
                        assert!(
                            picture(&rig) == expected,
                            "{silicon:?}, operation {number}, message {after}"
                        );
                    },
                );
            }
        }
    }
    assert!(within_a_select > 100, "{within_a_select}");
}

#[test]
fn a_reset_before_any_message_of_probe_is_repaired() {
    for silicon in chips() {
        let expected = picture(&silicon.lit());
        let probe = |rig: &mut Rig| _ = rig.probe(0, false);
        reset_before_each_message(
            || silicon.unbound(),
            probe,
            |mut rig, after| {
                assert!(rig.members[0].is_bound(), "{silicon:?}, message {after}");
                rig.members[0].draw(0, 200);
                rig.run_for(RECOVERY_MS);
                assert!(picture(&rig) == expected, "{silicon:?}, message {after}");
                assert_eq!(rig.members[0].place.reported_indicators.get(), 0);
            },
        );
    }
}

#[test]
fn a_reset_within_a_rewrite_is_repaired_by_the_30th_check() {
    let mut traceless = 0;
    for silicon in chips() {
        let updated = || {
            let mut rig = silicon.breathing();
            dim(&mut rig);
            rig
        };
        let (expected, curve) = (picture(&updated()), breath_curve(&updated()));
        let check = |rig: &mut Rig| rig.run_for(INTERVAL_MS);
        reset_before_each_message(updated, check, |mut rig, after| {
            rig.run_for(TRACELESS_RECOVERY_MS);
            assert!(picture(&rig) == expected, "{silicon:?}, message {after}");
            if rig.members[0].place.reported_losses.get() > 0 {
                assert_eq!(breath_curve(&rig), curve);
            } else {
                assert!(silicon.kind.breathes(), "{silicon:?}, message {after}");
                traceless += 1;
            }
        });
    }
    assert!(traceless > 20, "{traceless}");
}

#[test]
fn a_reset_within_a_detection_does_not_change_its_result() {
    for silicon in chips().filter(|silicon| silicon.kind.dims()) {
        let faulty = || {
            let mut rig = silicon.unbound();
            with_chip(&rig, |chip| chip.faults.insert(1, Fault::Open));
            rig.bind(0);
            draw(&mut rig);
            rig
        };
        let expected = faulty().members[0].place.faults.get();
        assert_eq!(expected.unwrap().open.iter().collect::<Vec<_>>(), [Dot(1)]);
        reset_before_each_message(faulty, detect, |rig, after| {
            let found = rig.members[0].place.faults.get();
            assert_eq!(found, expected, "{silicon:?}, message {after}");
        });
    }
}

#[test]
fn no_reset_in_a_cascade_is_permanent() {
    for silicon in chips().filter(|chip| matches!(chip.kind, Kind::Is31fl3733b | Kind::Is31fl3743a))
    {
        let cascade = || {
            let mut rig = Rig::new(&[Input, Output].map(|role| (silicon.kind, Some(role))));
            for index in 0..2 {
                rig.bus.lock().chips()[index].lock_outlasts_messages =
                    silicon.lock_outlasts_messages;
                rig.bind(index);
                rig.members[index].draw(0, 200);
            }
            rig.run_for(INTERVAL_MS + 100);
            rig
        };
        let operation = |rig: &mut Rig| {
            dim(rig);
            rig.members[1].draw(1, 60);
            rig.run_for(INTERVAL_MS);
        };
        let outcome = |mut rig: Rig| {
            rig.run_for(TRACELESS_RECOVERY_MS + RECOVERY_MS);
            let mut bus = rig.bus.lock();
            let chips = bus.chips().iter();
            chips
                .map(|chip| (chip.sync(), chip.lights()))
                .collect::<Vec<_>>()
        };
        let mut sound = cascade();
        operation(&mut sound);
        let expected = outcome(sound);
        assert_eq!((expected[0].0, expected[1].0), (Sync::Input, Sync::Output));
        reset_before_each_message(cascade, operation, |rig, after| {
            assert!(outcome(rig) == expected, "{silicon:?}, message {after}");
        });
    }
}
