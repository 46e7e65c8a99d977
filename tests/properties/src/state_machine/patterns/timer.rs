// SPDX-License-Identifier: GPL-2.0

//! These tests check what the driver's timer plays, and what that costs.

use super::{expect_share, Lamps, Player, LAMPS, ORANGE, RED};
use crate::{
    picture::{Loops, Settings},
    state_machine::{panel::variants, RETAINED},
};
use simulator::{Curve, Glitch, Kind};
use std::time::Duration;

/// A step of the timer shows the light of up to this long ago.
const STEP: Duration = Duration::from_millis(20);

/// The datasheets print the gamma curve with 32 and with 64 entries. The simulator's engines use the
/// first and the driver the second, and the two differ by this much.
const CURVE_TOLERANCE: f64 = 0.02;

const SHAPES: [&str; 8] = [
    "0 840 255 420 255 1680 0 420",
    "0 840 255 420 255 1680 0 420 255 0",
    "0 420 0 840 255 420 255 1680",
    "255 420 255 1680 0 420 0 840",
    "255 420 255 1680 0 420 0 840 0 0",
    "255 1680 0 420 0 840 255 420",
    "0 840 255 1680",
    "255 840 0 0",
];

fn highest_and_lowest(curve: &Curve) -> (f64, f64) {
    (
        curve.peak(),
        curve.shares.iter().copied().fold(1.0, f64::min),
    )
}

#[test]
fn on_every_chip_it_follows_the_curve_of_an_engine() {
    for (shape, loops) in SHAPES
        .into_iter()
        .flat_map(|shape| [(shape, Loops::Count(2)), (shape, Loops::Endless)])
    {
        let mut reference = Lamps::new(Kind::Is31fl3733b);
        reference.play(0, shape, loops);
        assert_eq!(reference.player(0), Some(Player::Engine), "{shape}");
        let [expected] = reference.record([0], 10_000);
        assert!(expected.peak() > 0.98);

        for (index, variant) in variants().enumerate() {
            let settings = Settings {
                gamma: index % 2 == 1,
                ..Settings::default()
            };
            let mut lamps = Lamps::with(variant, settings);
            lamps.paint(0, ORANGE);
            lamps.play(0, shape, loops);
            assert_eq!(lamps.player(0), Some(Player::Timer));
            let [red] = lamps.record([0], 10_000);
            let distance = red.distance(&expected, STEP);
            assert!(
                distance <= CURVE_TOLERANCE,
                "{variant:?}, {shape}, {loops:?}: {distance}"
            );
            assert_eq!(lamps.player(0).is_some(), reference.player(0).is_some());
        }
    }
}

#[test]
fn a_colour_keeps_its_mixture_between_any_two_levels() {
    for kind in Kind::ALL {
        let mut lamps = Lamps::new(kind);
        lamps.paint(1, ORANGE);
        lamps.play(1, "40 840 200 420 200 840 40 420", Loops::Endless);
        let [red, green, blue] = lamps.record([3, 4, 5], 3000);

        let (highest, lowest) = highest_and_lowest(&red);
        expect_share(highest, 200.0);
        expect_share(lowest, 40.0);
        for (red, &green) in red.shares.iter().zip(&green.shares) {
            expect_share(green, red * 80.0);
        }
        assert_eq!(blue.peak(), 0.0);
    }
}

#[test]
fn all_leds_take_fifty_steps_a_second_in_one_message_each_and_in_phase() {
    for kind in [Kind::Is31fl3733b, Kind::Is31fl3743a, Kind::Is31fl3731] {
        let mut lamps = Lamps::new(kind);
        for led in 0..LAMPS {
            lamps.paint(led, ORANGE);
            lamps.play(led, "0 840 255 840", Loops::Endless);
            lamps.rig.run_for(137);
        }
        let [first, last] = lamps.record([0, 15], 2000);
        assert_eq!(first.shares, last.shares);
        assert_eq!(lamps.messages_in(1680), 84, "{kind:?}");
    }
}

#[test]
fn nothing_is_sent_and_nothing_wakes_in_a_hold_or_an_off_time() {
    for kind in Kind::ALL {
        let mut lamps = Lamps::new(kind);
        lamps.paint(0, ORANGE);
        let start = lamps.rig.now();
        lamps.play(0, "0 420 255 13440 255 420 0 26880", Loops::Endless);
        for (from, to) in [(420, 13_860), (14_280, 41_160)] {
            lamps.rig.run_for(start + from - lamps.rig.now());
            assert_eq!(lamps.rig.members[0].place.wakes_at.get(), Some(start + to));
            lamps.rig.sleep(0);
            assert_eq!(lamps.messages_in(to - from - 1), 0, "{kind:?}");
            assert!(lamps.chip(|chip| chip.is_awake()));
        }
    }
}

#[test]
fn a_late_worker_drops_steps_and_keeps_time() {
    let mut random = crate::random();
    let [mut punctual, mut late] = [(); 2].map(|()| Lamps::new(Kind::Is31fl3741));
    for lamps in [&mut punctual, &mut late] {
        lamps.play(0, "0 700 255 300 255 900 0 100", Loops::Count(20));
    }
    while punctual.player(0).is_some() {
        let delay = random.u64(20..900);
        punctual.rig.run_for(delay);
        late.rig.bus.lock().advance(Duration::from_millis(delay));
        assert!(late.messages_in(0) <= 1);
        assert_eq!(
            (late.share(0), late.player(0)),
            (punctual.share(0), punctual.player(0))
        );
    }
}

#[test]
fn times_that_no_engine_has_are_played() {
    for kind in Kind::ALL {
        let mut lamps = Lamps::new(kind);
        lamps.play(0, "255 60 255 0 0 840 0 0", Loops::Endless);
        assert_eq!(lamps.player(0), Some(Player::Timer));
        let [curve] = lamps.record([0], 1800);
        let lit: Vec<_> = curve.shares.iter().map(|&share| share > 0.98).collect();
        let expected: Vec<_> = (0..360).map(|sample| sample % 180 < 12).collect();
        assert_eq!(lit, expected, "{kind:?}");
    }
}

#[test]
fn a_fade_plays_once_and_stays() {
    for kind in Kind::ALL {
        for (from, to) in [(0, 255), (255, 0), (30, 180), (180, 30), (90, 0)] {
            let mut lamps = Lamps::new(kind);
            lamps.paint(0, RED);
            lamps.play(0, &format!("{from} 840 {to} 0"), Loops::Endless);
            let suits_engine = kind.breathes() && to == 0;
            assert_eq!(lamps.player(0) == Some(Player::Engine), suits_engine);

            let [curve] = lamps.record([0], 3000);
            expect_share(curve.shares[0], from.into());
            expect_share(curve.shares[840 / 5], to.into());
            assert!(curve.shares[840 / 5..]
                .iter()
                .all(|&share| share == lamps.share(0)));
            assert!(curve
                .shares
                .is_sorted_by(|a, b| a == b || (a < b) == (from < to)));
            assert_eq!(lamps.final_level(0), Some(lamps.level(to)));
            assert_eq!(lamps.rig.members[0].place.wakes_at.get(), None);
        }
    }
}

#[test]
fn a_fade_of_an_hour_wakes_the_worker_seldom() {
    let mut lamps = Lamps::new(Kind::Is31fl3743a);
    lamps.play(0, "0 3600000 255 0", Loops::Endless);
    // The rig fails if the worker runs 5000 times in one call.
    let messages = lamps.messages_in(3_600_000);
    assert!((255..270).contains(&messages), "{messages}");
    assert_eq!(lamps.final_level(0), Some(255));
}

#[test]
fn steps_that_cannot_be_seen_wake_nothing_and_the_pattern_ends_on_time() {
    let mut lamps = Lamps::new(Kind::Is31fl3743a);
    let start = lamps.rig.now();
    lamps.play(0, "0 500 255 500", Loops::Count(30));
    lamps.rig.run_for(100);
    lamps.set(|settings| settings.dimmers[0] = 0);
    lamps.rig.run_for(0);
    assert_eq!(
        lamps.rig.members[0].place.wakes_at.get(),
        Some(start + 30_000)
    );

    lamps.set(|settings| settings.dimmers[0] = 255);
    lamps.rig.bus.lock().glitch = Glitch::From { after: 0 };
    let retries = lamps.messages_in(20_000);
    assert!(retries < 50, "{retries}");
    lamps.rig.run_for(start + 29_999 - lamps.rig.now());
    assert_eq!(lamps.final_level(0), None);
    lamps.rig.run_for(1);
    assert_eq!(lamps.final_level(0), Some(0));
}

#[test]
fn a_counted_pattern_pauses_while_its_chip_is_off() {
    let mut lamps = Lamps::new(Kind::Is31fl3743a);
    lamps.play(0, "0 500 255 500", Loops::Count(3));
    lamps.rig.run_for(1400);
    let before = lamps.share(0);
    lamps.rig.suspend(0);
    lamps.rig.run_for(60_000);
    lamps.rig.resume(0);
    assert_eq!(lamps.share(0), before);
    lamps.rig.run_for(1580);
    assert_eq!(lamps.final_level(0), None);
    lamps.rig.run_for(40);
    assert_eq!(lamps.final_level(0), Some(0));
}

#[test]
fn in_suspend_a_retained_pattern_holds_its_peak_and_a_fade_its_final_level() {
    let cases = [
        ("0 840 200 840", 200.0),
        ("10 26880 90 0", 90.0),
        ("90 26880 10 0", 10.0),
    ];
    for (kind, (text, red)) in Kind::ALL
        .into_iter()
        .flat_map(|kind| cases.map(|case| (kind, case)))
    {
        let mut lamps = Lamps::new(kind);
        lamps.paint(RETAINED, ORANGE);
        lamps.play(RETAINED, text, Loops::Endless);
        lamps.play(0, text, Loops::Endless);
        lamps.rig.run_for(100);
        lamps.rig.suspend(0);
        assert_eq!(lamps.messages_in(5000), 0);
        expect_share(lamps.share(6), red);
        expect_share(lamps.share(7), red * 80.0 / 255.0);
        assert_eq!(lamps.share(0), 0.0);

        lamps.rig.resume(0);
        let [retained, other] = lamps.record([6, 0], 2000);
        let (highest, lowest) = highest_and_lowest(&retained);
        assert!(
            highest > lowest && retained.shares == other.shares,
            "{kind:?}, {text}"
        );
    }
}
