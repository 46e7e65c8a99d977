// SPDX-License-Identifier: GPL-2.0

//! These tests check which patterns get an engine, and how they move between it and the timer.

use super::{expect_share, Color, Lamps, Player, LAMPS, ORANGE, RED, WHITE};
use crate::{
    picture::{Loops, Settings, WhiteBalance},
    state_machine::RETAINED,
};
use fastrand::Rng;
use simulator::{Chip, Glitch, Kind};
use std::time::Duration;

const ENGINE: Option<Player> = Some(Player::Engine);
const TIMER: Option<Player> = Some(Player::Timer);

const FULL: &str = "0 840 255 840";
const DIM: &str = "0 840 51 840";
const PERIOD_MS: u64 = 1680;

#[test]
fn dimmed_breaths_of_one_peak_run_on_engines_with_no_traffic() {
    for kind in Kind::BREATHING {
        let mut lamps = Lamps::new(kind);
        lamps.play(0, DIM, Loops::Endless);
        lamps.paint(1, [51, 0, 51]);
        lamps.play(1, "255 420 0 420", Loops::Endless);
        assert_eq!([0, 1].map(|led| lamps.player(led)), [ENGINE; 2]);
        let [first, second, dark] = lamps.record([0, 3, 4], PERIOD_MS);
        expect_share(first.peak(), 51.0);
        expect_share(second.peak(), 51.0);
        assert_eq!((dark.peak(), lamps.messages_in(10_000)), (0.0, 0));

        // The timer can play beside them, if it has the same peak.
        lamps.play(2, "51 100 51 0 0 100 0 0", Loops::Endless);
        assert_eq!(
            [0, 1, 2].map(|led| lamps.player(led)),
            [ENGINE, ENGINE, TIMER]
        );
        expect_share(lamps.record([6], 1000)[0].peak(), 51.0);
    }
}

/// Each of these makes a red breath with this text unfit for an engine, and then fit again.
type Disturbance = (&'static str, fn(&mut Lamps, bool));

const DISTURBANCES: [(&str, Disturbance); 6] = [
    (
        DIM,
        ("another LED", |lamps, is_on| {
            lamps.light(1, if is_on { 255 } else { 0 })
        }),
    ),
    (
        FULL,
        ("the colour", |lamps, is_on| {
            lamps.paint(0, if is_on { ORANGE } else { RED })
        }),
    ),
    (
        DIM,
        ("another peak", |lamps, is_on| match is_on {
            true => lamps.play(1, "0 420 99 420", Loops::Endless),
            false => lamps.light(1, 0),
        }),
    ),
    (
        DIM,
        ("the dimmer", |lamps, is_on| {
            lamps.set(|settings| settings.dimmers[0] = if is_on { 12 } else { 255 })
        }),
    ),
    (
        DIM,
        ("the budget", |lamps, is_on| {
            let budget = lamps.board().least_budget().filter(|_| is_on);
            lamps.paint(0, if is_on { WHITE } else { RED });
            lamps.set(|settings| settings.budget = budget)
        }),
    ),
    (
        FULL,
        ("a gain", |lamps, is_on| {
            lamps.paint(0, if is_on { WHITE } else { RED });
            lamps.set(|settings| settings.white_balance = WhiteBalance([255, 160, 128]))
        }),
    ),
];

#[test]
fn a_pattern_moves_without_a_jump_and_keeps_its_loops() {
    for (text, (cause, disturb)) in DISTURBANCES {
        let [mut undisturbed, mut lamps] = [(); 2].map(|()| Lamps::new(Kind::Is31fl3733b));
        for lamps in [&mut undisturbed, &mut lamps] {
            lamps.paint(0, RED);
            lamps.play(0, text, Loops::Count(5));
            lamps.rig.run_for(0);
            lamps.chip(|chip| chip.start_curve(0));
        }
        undisturbed.rig.run_for(7 * PERIOD_MS);

        lamps.rig.run_for(PERIOD_MS + 500);
        assert_eq!(lamps.player(0), ENGINE, "{cause}");
        disturb(&mut lamps, true);
        lamps.rig.run_for(PERIOD_MS);
        assert_eq!(lamps.player(0), TIMER, "{cause}");
        disturb(&mut lamps, false);
        lamps.rig.run_for(PERIOD_MS - 501);
        assert_eq!(lamps.player(0), TIMER, "{cause}");
        lamps.rig.run_for(1);
        assert_eq!(lamps.player(0), ENGINE, "{cause}");
        lamps.rig.run_for(4 * PERIOD_MS);
        assert_eq!(lamps.final_level(0), Some(0), "{cause}");

        let [expected, mut curve] =
            [undisturbed, lamps].map(|lamps| lamps.chip(|chip| chip.curves[&0].clone()));
        if matches!(cause, "the dimmer" | "the budget") {
            let dimmed = (PERIOD_MS + 500) as usize / 5..(2 * PERIOD_MS + 500) as usize / 5;
            curve.shares[dimmed.clone()].copy_from_slice(&expected.shares[dimmed]);
        }
        let distance = curve.distance(&expected, Duration::from_millis(20)) / expected.peak();
        assert!(distance < 0.035, "{cause}: {distance}");
    }
}

#[test]
fn a_blinking_neighbour_does_not_hold_a_dimmed_breath_at_its_start() {
    let mut lamps = Lamps::new(Kind::Is31fl3733b);
    lamps.play(0, DIM, Loops::Count(3));
    lamps.chip(|chip| chip.start_curve(0));
    for blink in 0..60 {
        lamps.light(1, 255 * (blink % 2));
        lamps.rig.run_for(90);
    }
    expect_share(lamps.chip(|chip| chip.curves[&0].peak()), 51.0);
    assert_eq!(lamps.final_level(0), Some(0));
}

#[test]
fn a_short_disturbance_in_a_later_loop_causes_no_jump() {
    let mut lamps = Lamps::new(Kind::Is31fl3733b);
    lamps.play(0, "0 420 51 3360 51 420", Loops::Endless);
    lamps.rig.run_for(4200 + 1000);
    for brightness in [255, 0] {
        lamps.light(1, brightness);
        lamps.rig.run_for(100);
        assert_eq!(lamps.player(0), TIMER);
        expect_share(lamps.share(0), 51.0);
    }
}

#[test]
fn a_fourth_pattern_plays_on_the_timer_until_an_engine_is_free() {
    let mut lamps = Lamps::new(Kind::Is31fl3738);
    for (led, ms) in (0..).zip([210, 420, 1680, 840]) {
        lamps.play(led, &format!("0 {ms} 255 {ms}"), Loops::Endless);
    }
    assert_eq!(
        [0, 1, 2, 3].map(|led| lamps.player(led)),
        [ENGINE, ENGINE, ENGINE, TIMER]
    );
    expect_share(lamps.record([9], 3 * PERIOD_MS - 1)[0].peak(), 255.0);
    assert_eq!(lamps.engine_starts(), 1);

    lamps.light(1, 0);
    lamps.rig.run_for(1);
    assert_eq!((lamps.player(3), lamps.messages_in(5000)), (ENGINE, 0));
}

#[test]
fn equal_patterns_reach_an_engine_together() {
    let mut lamps = Lamps::new(Kind::Is31fl3733b);
    (0..LAMPS).for_each(|led| lamps.light(led, 200));
    for led in 0..LAMPS {
        lamps.rig.run_for(130);
        lamps.play(led, DIM, Loops::Endless);
    }
    let [first, last] = lamps.record([0, 15], PERIOD_MS);
    assert!((0..LAMPS).all(|led| lamps.player(led) == ENGINE));
    assert_eq!((first.shares, lamps.engine_starts()), (last.shares, 1));
}

#[test]
fn a_fade_restarts_no_pattern_and_no_pattern_restarts_a_fade() {
    let mut lamps = Lamps::new(Kind::Is31fl3733b);
    lamps.play(0, "255 3360 0 0", Loops::Endless);
    assert_eq!(lamps.player(0), ENGINE);
    lamps.rig.run_for(1000);
    let before = lamps.share(0);
    lamps.play(1, FULL, Loops::Endless);
    let [fade] = lamps.record([0], 2360);
    assert!(fade.peak() <= before + 0.01 && fade.shares.is_sorted_by(|a, b| a >= b));
    assert_eq!((lamps.final_level(0), lamps.engine_starts()), (Some(0), 2));

    lamps.play(0, "255 3360 0 0", Loops::Endless);
    lamps.rig.run_for(1000);
    assert_eq!((lamps.player(0), lamps.engine_starts()), (TIMER, 2));
}

#[test]
fn in_suspend_a_retained_pattern_moves_to_an_engine_if_it_can() {
    for (kind, text) in Kind::BREATHING
        .into_iter()
        .flat_map(|kind| [(kind, DIM), (kind, FULL)])
    {
        // The other LEDs take all engines, and have another peak.
        let mut lamps = Lamps::new(kind);
        for (led, ms) in [(0, 210), (1, 420), (3, 1680)] {
            lamps.play(led, &format!("0 {ms} 255 {ms}"), Loops::Endless);
        }
        lamps.play(RETAINED, text, Loops::Endless);
        lamps.rig.run_for(300);
        assert_eq!(lamps.player(RETAINED), TIMER);
        let peak = if text == DIM { 51.0 } else { 255.0 };

        lamps.rig.suspend(0);
        let [retained, other] = lamps.record([6, 0], PERIOD_MS);
        expect_share(retained.peak(), peak);
        assert!(retained.shares.contains(&0.0) && other.peak() == 0.0);
        assert_eq!(
            (lamps.player(RETAINED), lamps.messages_in(5000)),
            (ENGINE, 0)
        );

        lamps.rig.resume(0);
        let [retained, other] = lamps.record([6, 0], 3 * PERIOD_MS);
        expect_share(retained.peak(), peak);
        assert!(other.peak() > 0.9);
    }
}

/// Returns a pattern of any kind, with its high level.
fn random_pattern(random: &mut Rng) -> (String, u16) {
    let high = [255, 51, 51, random.u16(2..256)][random.usize(..4)];
    let low = [0, 0, 0, random.u16(..high)][random.usize(..4)];
    let (rise, fall) = (210 << random.u32(..2), [210, 420, 60][random.usize(..3)]);
    let text = match random.u8(..6) {
        0 => format!("{low} {rise} {high} 0"),
        1 => format!("{high} {fall} {low} 0"),
        2 => format!("{high} 210 {high} {fall} {low} 210 {low} {rise}"),
        _ => format!("{low} {rise} {high} {fall}"),
    };
    (text, high)
}

/// Changes one LED or disturbs the chip. `highs` has the highest brightness that each LED may show.
fn take_random_step(lamps: &mut Lamps, highs: &mut [u16], random: &mut Rng) {
    let led = random.u16(..LAMPS);
    match random.u8(..16) {
        _ if lamps.rig.members[0].is_suspended => lamps.rig.resume(0),
        0..=3 => {
            let (text, high) = random_pattern(random);
            lamps.play(
                led,
                &text,
                [Loops::Endless, Loops::Count(2)][random.usize(..2)],
            );
            highs[usize::from(led)] = high;
        }
        4..=7 => {
            let brightness = [0, 0, 0, random.u16(..256)][random.usize(..4)];
            lamps.light(led, brightness);
            highs[usize::from(led)] = brightness;
        }
        8 => {
            (0..LAMPS).for_each(|led| lamps.light(led, 0));
            highs.fill(0);
        }
        // The class device of an ended pattern has taken the final level by now.
        9 if lamps.player(led).is_some() => {
            let colors: [Color; 4] = [WHITE, RED, RED, ORANGE];
            lamps.paint(led, colors[random.usize(..4)])
        }
        10 => lamps.rig.suspend(0),
        11 | 12 => {
            lamps.rig.bus.lock().glitch = Glitch::Once {
                after: random.usize(..10),
                taken: [random.usize(..4), 200][random.usize(..2)],
            }
        }
        // On the other chips, a detection lights all dots more than one step of a level does.
        13 if lamps.kind.breathes() => lamps.rig.detect(0),
        14 => lamps.rig.sleep(0),
        _ => lamps.chip(Chip::brown_out),
    }
}

#[test]
fn no_dot_is_brighter_than_it_should_be_after_any_byte() {
    let mut random = crate::random();
    let (mut dimmed_engines, mut timed) = (0, 0);
    let kinds = [Kind::Is31fl3733b, Kind::Is31fl3738].repeat(8);
    for (round, kind) in kinds.into_iter().chain(Kind::ALL).enumerate() {
        let mut probe = Lamps::new(kind);
        probe.light(0, 255);
        probe.rig.run_for(0);
        let full_microamps = probe.chip(|chip| chip.led_microamps()) / 3.0;
        let settings = Settings {
            budget: (round % 4 >= 2).then_some((1.5 * full_microamps) as u32),
            ..Settings::default()
        };
        let mut lamps = Lamps::with((kind, &[]), settings);
        lamps.rig.members[0].hardware().set_reset_check_ms(2000);
        let (mut highs, mut allowed) = ([0; LAMPS as usize], vec![0.0f64; 3 * usize::from(LAMPS)]);

        for _ in 0..250 {
            lamps.chip(|chip| chip.highest_microamps = Some(vec![0.0; allowed.len()]));
            take_random_step(&mut lamps, &mut highs, &mut random);
            lamps.rig.run_for([0, 30, 700][random.usize(..3)]);

            // A dot may show its old light until an update has succeeded.
            let wanted =
                |dot: usize| f64::from(highs[dot / 3] * lamps.colors[dot / 3][dot % 3]) / 65025.0;
            let highest = lamps.chip(|chip| chip.highest_microamps.take().unwrap());
            let place = &lamps.rig.members[0].place;
            for (dot, (allowed, highest)) in allowed.iter_mut().zip(highest).enumerate() {
                *allowed = allowed.max(wanted(dot));
                let limit = *allowed * 1.035 + 0.004;
                let share = highest / full_microamps;
                assert!(share <= limit, "{kind:?}, dot {dot}: {share} for {allowed}");
                if !place.is_unreachable.get() && !lamps.rig.members[0].is_suspended {
                    *allowed = wanted(dot);
                }
            }
            let has = |player, is_dim: bool| {
                (0..LAMPS).any(|led| {
                    lamps.player(led) == player && (highs[usize::from(led)] < 255) == is_dim
                })
            };
            dimmed_engines += usize::from(has(ENGINE, true));
            timed += usize::from(has(TIMER, false));
            // After a reset that the driver has not seen yet, a start of the engines is incomplete.
            let is_excused = |text: &String| text.contains("out of order");
            lamps
                .rig
                .bus
                .lock()
                .violations
                .retain(|text| !is_excused(text));
            super::super::expect_no_violation(&lamps.rig);
        }
    }
    assert!(
        dimmed_engines > 200 && timed > 200,
        "{dimmed_engines}, {timed}"
    );
}
