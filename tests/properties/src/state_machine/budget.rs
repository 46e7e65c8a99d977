// SPDX-License-Identifier: GPL-2.0

//! These tests check the supply budget. The simulator adds up the current after every byte, and
//! records a violation if it passes the budget.

use super::{
    panel::{all_white, variants, Panel},
    rig::{add_leds, Rig},
};
use crate::{
    chip::{Board, ISET},
    picture::{Loops, Settings, WhiteBalance},
};
use fastrand::Rng;
use simulator::{Chip, Glitch, Kind};
use std::time::Duration;

/// Returns a budget that the board accepts. A third of them are the lowest one.
fn random_budget(board: &Board, random: &mut Rng) -> u32 {
    let share = [0.0, random.f64(), random.f64() / 4.0][random.usize(..3)];
    ((share * all_white(board)) as u32).max(board.least_budget().unwrap())
}

#[test]
fn the_estimate_is_the_current_of_the_datasheet() {
    let mut random = crate::random();
    for variant in variants().flat_map(|variant| [variant; 4]) {
        let (mut limits, least) = (random.fork(), [255, 40, 1][random.usize(..3)]);
        let mut panel = Panel::new(variant, || limits.u8(least..), |_| Settings::default());
        panel.rig.bind(0);
        for _ in 0..10 {
            panel.set(|settings| {
                settings.gamma = random.bool();
                settings.white_balance = WhiteBalance([255, random.u8(..), random.u8(..)]);
                settings.dimmers = [random.u8(..), 255];
            });
            panel.draw(&panel.random_picture(&mut random));
            let begins_on = random.bool();
            panel.breathe(random.u16(..18), begins_on, Loops::Endless);
            // If the timer plays the pattern, it must be at its peak.
            panel.rig.run_for(if begins_on { 0 } else { 420 });

            let (estimate, drawn) = (panel.estimate(), panel.drawn());
            let allowed = drawn..=drawn * 1.0001 + 8.0;
            assert!(
                allowed.contains(&estimate),
                "{variant:?}: {estimate} for {drawn}"
            );
        }
    }
}

#[test]
fn a_picture_is_shown_as_it_is_or_dimmed_evenly_to_nearly_the_budget() {
    let mut random = crate::random();
    for variant in variants() {
        let mut free = Panel::bound(variant, None);
        let mut limited = Panel::bound(variant, Some(0.15 + random.f64() / 4.0));
        let budget = f64::from(limited.settings().budget.unwrap());
        let mut dimmed = 0;
        for _ in 0..40 {
            let picture = free.random_picture(&mut random);
            free.show(&picture);
            limited.show(&picture);
            let (wanted, shown) = (free.shares(), limited.shares());
            if free.drawn() * 1.0001 + 8.0 <= budget {
                assert_eq!(shown, wanted, "{variant:?}");
            } else if free.drawn() > budget {
                dimmed += 1;
                let used = limited.drawn() / budget;
                assert!((0.95..=1.0).contains(&used), "{variant:?} uses {used}");
                // The 3731 rounds each level. The other chips scale all dots by one register.
                let rounding = if variant.0.dims() { 1e-9 } else { 1.5 / 256.0 };
                let factor = limited.drawn() / free.drawn();
                for (shown, wanted) in shown.into_iter().zip(wanted) {
                    assert!((shown - factor * wanted).abs() <= rounding, "{variant:?}");
                    assert_eq!(shown > 0.0, wanted > 0.0, "{variant:?}");
                }
            }
            assert!((limited.estimate() - limited.drawn()).abs() < budget / 1000.0);
        }
        assert!((10..40).contains(&dimmed), "{variant:?}: {dimmed}");
        limited.expect_no_violation();
    }
}

#[test]
fn a_dot_that_two_pictures_share_does_not_flicker() {
    let mut random = crate::random();
    for variant in variants() {
        let mut panel = Panel::bound(variant, Some(0.1 + random.f64() / 2.0));
        panel.rig.bus.lock().records_light = true;
        let steady = [0, 7, panel.dot_count() - 1];
        for round in 0..40 {
            let mut picture = panel.random_picture(&mut random);
            steady.iter().for_each(|&dot| picture[dot] = 200);
            let before = panel.shares();
            panel.chip(Chip::clear_record);
            panel.draw(&picture);
            if round % 4 == 3 {
                panel.breathe(3, random.bool(), Loops::Endless);
            }
            // Some of the changes go out with a check for a reset, or with its rewrite.
            panel.rig.run_for([0, 2000][random.usize(..2)]);

            let after = panel.shares();
            for dot in steady {
                let ends = (before[dot].min(after[dot]), before[dot].max(after[dot]));
                assert_eq!(
                    panel.chip(|chip| chip.share_range[dot]),
                    ends,
                    "{variant:?}"
                );
            }
        }
        panel.expect_no_violation();
    }
}

const FRAMES: usize = 100;

/// Shows a frame as `frame` does, and returns its bytes. No time passes.
fn show_frame(panel: &mut Panel, levels: &[u16]) -> usize {
    panel.rig.bus.lock().log.clear();
    panel.draw(levels);
    panel.rig.members[0]
        .place
        .shadow
        .borrow_mut()
        .finish_picture();
    panel.rig.run_for(0);
    let bytes = panel.rig.bus.lock().wire_bytes();
    bytes
}

/// Returns the bytes of a video without a budget and with one. `frame_time` gives the time from one
/// frame to the next, from the bytes of the first.
fn video_bytes(kind: Kind, frame_time: fn(usize) -> Duration) -> [usize; 2] {
    [None, Some(0.3)].map(|share| {
        let mut panel = Panel::bound((kind, &[]), share);
        // A wave crosses the panel, while the whole scene brightens and darkens.
        let bytes_of_frame = |frame: usize| {
            let time = frame as f64;
            let scene = 0.75 + 0.25 * (time / 12.0).sin();
            let wave = |dot: usize| 0.5 + 0.5 * (dot as f64 / 9.0 + time / 2.0).sin();
            let level = |dot| (f64::from(panel.full_scale()) * scene * wave(dot)) as u16;
            let levels: Vec<_> = (0..panel.dot_count()).map(level).collect();
            let bytes = show_frame(&mut panel, &levels);
            panel.rig.bus.lock().advance(frame_time(bytes));
            bytes
        };
        let bytes = (0..FRAMES).map(bytes_of_frame).sum();
        panel.expect_no_violation();
        bytes
    })
}

#[test]
fn video_that_fills_a_400_khz_bus_keeps_nine_tenths_of_its_rate() {
    for kind in Kind::ALL {
        let [free, limited] =
            video_bytes(kind, |bytes| Duration::from_nanos(22_500) * bytes as u32);
        assert!(
            9 * limited <= 10 * free,
            "{kind:?}: {limited} bytes for {free}"
        );
    }
}

#[test]
fn slower_video_needs_at_most_17_more_bytes_a_frame() {
    for kind in Kind::ALL {
        let [free, limited] = video_bytes(kind, |_| Duration::from_millis(20));
        assert!(
            limited <= free + 17 * FRAMES,
            "{kind:?}: {limited} bytes for {free}"
        );
    }
}

#[test]
fn the_current_follows_a_darker_frame_within_20_ms() {
    for variant in variants() {
        let mut panel = Panel::bound(variant, Some(0.3));
        let budget = f64::from(panel.settings().budget.unwrap());
        let mut show = |percent: u32, pause_ms: u64| {
            let level = u32::from(panel.full_scale()) * percent / 100;
            let picture = panel.even_picture(level as u16);
            show_frame(&mut panel, &picture);
            let at_once = panel.drawn() / budget;
            panel.rig.run_for(pause_ms);
            [at_once, panel.drawn() / budget].map(|used| used >= 0.95)
        };
        assert_eq!(show(100, 20), [true; 2], "{variant:?}");
        assert_eq!(show(80, 20), [true; 2], "{variant:?}");
        assert_eq!(show(60, 1), [true; 2], "{variant:?}");
        assert_eq!(show(40, 19), [!variant.0.dims(), true], "{variant:?}");
        panel.expect_no_violation();
    }
}

fn take_random_step(panel: &mut Panel, random: &mut Rng) {
    let dot = random.u16(..panel.dot_count() as u16);
    let is_suspended = panel.rig.members[0].is_suspended;
    match random.u8(..22) {
        _ if is_suspended => panel.rig.resume(0),
        0..=4 => panel.draw(&panel.random_picture(random)),
        5 => panel.rig.members[0].draw(dot, random.u16(..=panel.full_scale())),
        6 => {
            for led in dot / 2..dot {
                panel.breathe(
                    led,
                    led % 2 == 0,
                    [Loops::Endless, Loops::Count(1)][usize::from(dot % 2)],
                );
            }
        }
        7 => panel.set(|settings| {
            settings.white_balance.0[random.usize(..3)] = [0, 255, random.u8(..)][random.usize(..3)]
        }),
        8 => panel.set(|settings| settings.gamma ^= true),
        9 => panel.set(|settings| settings.dimmers[0] = [0, 255, random.u8(..)][random.usize(..3)]),
        10 => change_budget(panel, random),
        11 => panel.rig.detect(0),
        12 => panel.rig.suspend(0),
        13 => panel.rig.sleep(0),
        14 => {
            panel.rig.bus.lock().glitch = Glitch::Once {
                after: random.usize(..12),
                taken: [random.usize(..4), random.usize(..200)][random.usize(..2)],
            }
        }
        15 => panel.chip(Chip::brown_out),
        16 => panel.rig.run_for(random.u64(..3000)),
        _ => _ = panel.rig.work(0),
    }
}

/// A lower budget holds once the update that follows it has succeeded.
fn change_budget(panel: &mut Panel, random: &mut Rng) {
    let budget = random_budget(panel.board(), random);
    panel.set(|settings| settings.budget = Some(budget));
    panel.chip(|chip| chip.budget_microamps = chip.budget_microamps.max(Some(budget)));
    if panel.rig.members[0].hardware().update().is_ok() {
        panel.chip(|chip| chip.budget_microamps = Some(budget));
    }
}

#[test]
fn the_budget_holds_through_any_order_of_events() {
    let mut random = crate::random();
    for variant in variants().flat_map(|variant| [variant; 3]) {
        let (mut limits, least) = (random.fork(), [255, 40, 1][random.usize(..3)]);
        let mut panel = Panel::new(
            variant,
            || limits.u8(least..),
            |board| Settings {
                budget: Some(random_budget(board, &mut random)),
                ..Settings::default()
            },
        );
        panel.chip(|chip| chip.lock_outlasts_messages = random.bool());
        assert_eq!(panel.rig.probe(0, false), Ok(()));
        for _ in 0..120 {
            take_random_step(&mut panel, &mut random);
            super::expect_no_violation(&panel.rig);
        }

        // Nothing may have been lost on the way.
        panel.rig.bus.lock().glitch = Glitch::None;
        if panel.rig.members[0].is_suspended {
            panel.rig.resume(0);
        }
        panel.rig.run_for(70_000);
        // A dot on the timer is seldom at the peak that the estimate counts.
        let member = &panel.rig.members[0];
        for led in panel.board().layout.leds() {
            let mut shadow = member.place.shadow.borrow_mut();
            if shadow.engine_of(led).is_none() && shadow.stop_pattern(led) {
                drop(shadow);
                member.draw(led.0, 1);
            }
        }
        panel.rig.run_for(0);
        let (estimate, drawn) = (panel.estimate(), panel.drawn());
        assert!(
            (estimate - drawn).abs() <= drawn / 1000.0 + 8.0,
            "{variant:?}: {estimate}, {drawn}"
        );
        panel.expect_no_violation();
    }
}

#[test]
fn the_budget_holds_in_a_cascade() {
    let mut random = crate::random();
    let mut links = 0;
    for _ in 0..40 {
        let chips = super::random_chips(&mut random);
        let mut rig = Rig::with_boards(&chips, &[(ISET, 20_000)], |board| {
            add_leds(board);
            board.settings.budget = Some(random_budget(board, &mut random));
        });
        for _ in 0..5 {
            for _ in 0..50 {
                super::take_random_step(&mut rig, &mut random);
                super::expect_no_violation(&rig);
            }
            links += super::expect_recovery(&mut rig);
        }
    }
    assert!(links > 50, "{links}");
}

#[test]
fn the_budget_holds_when_a_change_fails_at_any_message() {
    for variant in variants() {
        let mut panel = Panel::bound(variant, Some(0.4));
        let (count, full) = (panel.dot_count(), panel.full_scale());
        let band = |from: usize, to: usize| -> Vec<_> {
            (0..count)
                .map(|dot| {
                    if (from..to).contains(&(dot * 6 / count)) {
                        full
                    } else {
                        0
                    }
                })
                .collect()
        };
        let pictures = [band(3, 6), band(0, 2), band(1, 6), band(0, 3)];
        for (after, taken) in (0..9).flat_map(|after| [0, 2, 30, 999].map(|taken| (after, taken))) {
            for (index, picture) in pictures.iter().enumerate() {
                panel.rig.bus.lock().glitch = Glitch::Once { after, taken };
                panel.draw(picture);
                panel.rig.work(0);
                // The retry has yet another picture.
                panel.rig.bus.lock().glitch = Glitch::None;
                panel.show(&pictures[(index + 2) % 4]);
            }
            panel.expect_no_violation();
        }
    }
}

#[test]
fn the_budget_holds_when_probe_takes_over_a_lit_chip() {
    let mut random = crate::random();
    for variant in variants().flat_map(|variant| [variant; 4]) {
        let mut panel = Panel::bound(variant, Some(0.2));
        for _ in 0..3 {
            let picture = panel.random_picture(&mut random);
            show_frame(&mut panel, &picture);
        }
        // The first instance of the driver stands for a bootloader, and leaves the chip lit.
        assert_eq!(panel.rig.probe(0, true), Ok(()));
        panel.show(&panel.random_picture(&mut random));
        // After hibernation, the cache holds another picture than the chip does.
        panel.draw(&panel.random_picture(&mut random));
        panel.rig.members[0].hardware().restore();
        panel.expect_no_violation();
    }
}

#[test]
fn the_lowest_budget_lights_every_dot_and_finds_a_fault() {
    for variant in variants() {
        let mut panel = Panel::new(
            variant,
            || u8::MAX,
            |board| Settings {
                budget: board.least_budget(),
                ..Settings::default()
            },
        );
        panel.chip(|chip| chip.faults.insert(5, simulator::Fault::Open));
        assert_eq!(panel.rig.probe(0, false), Ok(()));
        panel.show(&panel.even_picture(panel.full_scale()));
        panel.rig.detect(0);

        let shares = panel.shares();
        assert!(
            shares[..panel.dot_count()].iter().all(|&share| share > 0.0),
            "{variant:?}"
        );
        let faults = panel.rig.members[0].place.faults.get();
        let open = faults.map(|faults| faults.open.iter().map(|dot| dot.0).collect::<Vec<_>>());
        assert_eq!(open, variant.0.dims().then(|| vec![5]), "{variant:?}");
        panel.expect_no_violation();
    }
}

#[test]
fn the_budget_holds_when_the_supply_dips_before_any_message() {
    type Event = fn(&mut Panel);
    let events: [(&str, Event); 5] = [
        ("probe", |panel| _ = panel.rig.probe(0, false)),
        ("recovery", |panel| panel.chip(Chip::brown_out)),
        ("detection", |panel| panel.rig.detect(0)),
        ("resume", |panel| {
            panel.rig.suspend(0);
            panel.rig.resume(0);
        }),
        ("waking", |panel| {
            panel.show(&panel.even_picture(0));
            panel.rig.sleep(0);
        }),
    ];
    // There is one chip for each way of sending a picture.
    let kinds = [
        Kind::Is31fl3731,
        Kind::Is31fl3738,
        Kind::Is31fl3746a,
        Kind::Is32fl3238,
    ];
    for (kind, (name, event)) in kinds
        .into_iter()
        .flat_map(|kind| events.map(|event| (kind, event)))
    {
        for after in 0.. {
            let mut panel = Panel::bound((kind, &[]), Some(0.05));
            panel.show(&panel.even_picture(panel.full_scale() / 2));
            panel.rig.bus.lock().glitch = Glitch::BrownOut { after };
            event(&mut panel);
            panel.draw(&panel.even_picture(panel.full_scale()));
            panel.rig.run_for(2500);

            // A message that follows a reset goes to the wrong page, which is a violation too.
            let bus = panel.rig.bus.lock();
            let overload = bus.violations.iter().find(|text| text.contains("draw"));
            assert_eq!(overload, None, "{kind:?}, {name}, message {after}");
            if matches!(bus.glitch, Glitch::BrownOut { .. }) {
                assert!(after > 0, "{kind:?} sends nothing for {name}");
                break;
            }
        }
    }
}
