// SPDX-License-Identifier: GPL-2.0

//! These tests count the bytes that the check for a reset puts on the bus.

use super::{
    animate, breathe, chips, chips_without_indicator, clear, draw, sleep_and_wake, Rig, INTERVAL_MS,
};

const MINUTE_MS: u64 = 60_000;

fn bytes_of(rig: &mut Rig, action: impl FnOnce(&mut Rig)) -> usize {
    rig.bus.lock().log.clear();
    action(rig);
    let bytes = rig.bus.lock().wire_bytes();
    bytes
}

#[test]
fn a_lit_and_idle_chip_takes_at_most_16_bytes_a_second_in_each_minute() {
    for silicon in chips().chain(chips_without_indicator()) {
        for last_change in [draw, sleep_and_wake, breathe] {
            let mut rig = silicon.lit();
            last_change(&mut rig);
            let seconds: Vec<_> = (0..130)
                .map(|_| bytes_of(&mut rig, |rig| rig.run_for(1000)))
                .collect();
            for minute in seconds.windows(60) {
                let bytes: usize = minute.iter().sum();
                assert!(bytes <= 16 * 60, "{silicon:?}: {bytes}");
            }
        }
    }
}

#[test]
fn a_busy_chip_takes_at_most_3_percent_of_a_100_khz_bus_more() {
    let fade = |rig: &mut Rig| {
        for step in 0..MINUTE_MS / 20 {
            rig.members[0]
                .place
                .shadow
                .borrow_mut()
                .settings
                .global_current = 100 + step as u8 % 2;
            animate(rig, 20, 20);
            rig.members[0].draw(0, 1 + step as u16 % 2);
        }
    };
    let loads: [fn(&mut Rig); 3] = [
        |rig| animate(rig, 20, MINUTE_MS),
        |rig| animate(rig, 130, MINUTE_MS),
        fade,
    ];
    for silicon in chips().chain(chips_without_indicator()) {
        for load in loads {
            let [off, on] = [0, INTERVAL_MS as u32].map(|interval_ms| {
                let mut rig = silicon.breathing();
                rig.members[0].hardware().set_reset_check_ms(interval_ms);
                bytes_of(&mut rig, load)
            });
            // A byte takes nine periods of the clock.
            let allowed = 60 * 100_000 / 9 * 3 / 100;
            assert!(on - off <= allowed, "{silicon:?}: {on} against {off}");
        }
    }
}

#[test]
fn a_dark_chip_and_a_suspended_system_are_silent() {
    for silicon in chips().chain(chips_without_indicator()) {
        let wait = |rig: &mut Rig| bytes_of(rig, |rig| rig.run_for(2 * MINUTE_MS));
        let mut rig = silicon.breathing();
        rig.members[0].draw(super::RETAINED, 70);
        rig.suspend(0);
        assert_eq!(wait(&mut rig), 0, "{silicon:?}");
        rig.resume(0);
        clear(&mut rig);
        assert_eq!(wait(&mut rig), 0, "{silicon:?}");
        rig.sleep(0);
        assert_eq!(wait(&mut rig), 0, "{silicon:?}");
    }
}

#[test]
fn the_check_adds_to_an_update_only_if_the_chip_breathes_and_its_lock_closes() {
    for silicon in chips() {
        for breathes in [false, true] {
            let [off, on] = [0, INTERVAL_MS as u32].map(|interval_ms| {
                let mut rig = silicon.lit();
                if breathes {
                    breathe(&mut rig);
                }
                draw(&mut rig);
                rig.members[0].hardware().set_reset_check_ms(interval_ms);
                rig.run_for(INTERVAL_MS + 1);
                bytes_of(&mut rig, |rig| animate(rig, 1, 2)) / 2
            });
            let is_guarded = breathes && silicon.kind.breathes() && !silicon.lock_outlasts_messages;
            assert_eq!(on - off, if is_guarded { 7 } else { 0 }, "{silicon:?}");
        }
    }
}
