// SPDX-License-Identifier: GPL-2.0

//! These tests check the gains of the white balance, and the dimmers.

use super::panel::{variants, Panel};
use crate::{
    picture::{Dot, Loops, Settings, WhiteBalance},
    state::Platform,
};
use simulator::{Chip, Kind};

#[test]
fn a_gain_scales_its_colour_at_any_limit() {
    let mut random = crate::random();
    for variant in variants() {
        for limit in [255, 100, 26, 7, 1] {
            let mut panel = Panel::new(variant, || limit, |_| Settings::default());
            panel.rig.bind(0);
            panel.show(&panel.even_picture(panel.full_scale()));
            let before = panel.shares();

            let gains = [(); 3].map(|()| random.u8(64..));
            panel.set(|settings| settings.white_balance = WhiteBalance(gains));
            panel.rig.run_for(0);
            // The first dots are in no DC group, whose steps are the limit's.
            for (dot, gain) in gains.into_iter().chain([255]).enumerate() {
                let error = panel.shares()[dot] / before[dot] / (f64::from(gain) / 255.0) - 1.0;
                assert!(error.abs() <= 0.02, "{variant:?} at {limit}: {error}");
            }
            panel.expect_no_violation();
        }
    }
}

#[test]
fn scaling_registers_leave_the_levels_alone() {
    for kind in Kind::ALL.into_iter().filter(|kind| kind.reads_back()) {
        let mut panel = Panel::bound((kind, &[]), None);
        panel.set(|settings| settings.white_balance = WhiteBalance([255, 160, 128]));
        panel.show(&[3; 4]);
        let lights = panel.chip(|chip| chip.lights());
        for (light, gain) in lights.iter().zip([255.0, 160.0, 128.0, 255.0]) {
            assert_eq!(light.pwm, 3, "{kind:?}");
            assert!((light.peak_ma / lights[0].peak_ma - gain / 255.0).abs() < 1e-9);
        }
    }
}

#[test]
fn only_a_factor_of_0_turns_a_lit_dot_dark() {
    let mut random = crate::random();
    for variant in variants() {
        let mut limits = random.fork();
        let mut panel = Panel::new(variant, || limits.u8(1..), |_| Settings::default());
        panel.rig.bind(0);
        for _ in 0..30 {
            let mut factor = || [0, 1, 1, 2, 255, random.u8(..)][random.usize(..6)];
            let (gains, dimmers) = ([factor(), factor(), factor()], [factor(), factor()]);
            panel.set(|settings| {
                (settings.white_balance, settings.dimmers) = (WhiteBalance(gains), dimmers);
                settings.gamma ^= true;
            });
            panel.show(&panel.even_picture(1));
            panel.breathe(1, true, Loops::Endless);
            panel.rig.run_for(0);

            for (dot, light) in panel.chip(|chip| chip.lights())[..panel.dot_count()]
                .iter()
                .enumerate()
            {
                let is_lit = gains.get(dot % 4) != Some(&0) && !dimmers.contains(&0);
                assert_eq!(
                    light.peak_ma > 0.0,
                    is_lit,
                    "{variant:?}, {gains:?}, {dimmers:?}"
                );
            }
        }
        panel.expect_no_violation();
    }
}

#[test]
fn a_new_gain_hides_no_power_loss() {
    for variant in variants() {
        for gain in [0, 1, 100] {
            let mut panel = Panel::bound(variant, None);
            panel.show(&panel.even_picture(panel.full_scale() / 2));
            panel.rig.run_for(5000);
            panel.chip(Chip::brown_out);
            panel.set(|settings| settings.white_balance = WhiteBalance([gain, 255, 255]));
            panel.rig.run_for(5000);
            assert!(
                (panel.drawn() / panel.estimate() - 1.0).abs() < 0.001,
                "{variant:?}"
            );

            // The indicator must still work with that gain.
            let losses = &panel.rig.members[0].place.clone().reported_losses;
            assert!(losses.take() == 1 || variant.0.breathes(), "{variant:?}");
            panel.chip(Chip::brown_out);
            panel.rig.run_for(5000);
            assert_eq!(losses.get(), 1, "{variant:?}");
        }
    }
}

#[test]
fn a_kept_picture_stays_the_same_with_gamma_and_gains() {
    let mut random = crate::random();
    for variant in variants().filter(|(kind, _)| kind.reads_back()) {
        for limit in [255, 9].repeat(20) {
            let mut panel = Panel::new(
                variant,
                || limit,
                |_| Settings {
                    gamma: true,
                    white_balance: WhiteBalance([255, 160, 128]),
                    ..Settings::default()
                },
            );
            panel.rig.bind(0);
            let levels = (0..panel.dot_count()).map(|_| random.u16(..=panel.full_scale()));
            panel.show(&levels.collect::<Vec<_>>());
            let before = panel.shares();
            assert_eq!(panel.rig.probe(0, true), Ok(()));
            assert_eq!(panel.shares(), before, "{variant:?} at {limit}");
        }
    }
}

#[test]
fn a_chip_sleeps_while_its_dimmer_is_at_0_and_wakes_with_the_new_picture() {
    for variant in variants() {
        let mut panel = Panel::bound(variant, None);
        panel.show(&[200, 0, 0]);
        panel.breathe(2, false, Loops::Endless);
        panel.set(|settings| settings.dimmers[1] = 0);
        panel.rig.run_for(10);
        panel.rig.sleep(0);
        panel.rig.run_for(10);
        assert!(!panel.chip(|chip| chip.is_awake()), "{variant:?}");

        panel.rig.bus.lock().log.clear();
        panel.show(&[0, 200]);
        panel.rig.run_for(10_000);
        assert_eq!(panel.rig.bus.lock().log.len(), 0, "{variant:?}");

        panel.rig.bus.lock().records_light = true;
        panel.chip(Chip::clear_record);
        let starts = panel.chip(|chip| chip.engine_starts().len());
        panel.set(|settings| settings.dimmers[1] = 255);
        panel.rig.run_for(10);
        panel.chip(|chip| {
            assert_eq!(
                chip.share_range[0],
                (0.0, 0.0),
                "{variant:?} showed its old picture"
            );
            assert!(chip.light(1).pwm > 0, "{variant:?}");
            assert_eq!(chip.light(2).engine.is_some(), variant.0.breathes());
            assert_eq!(
                chip.engine_starts().len() - starts,
                usize::from(variant.0.breathes())
            );
        });
        panel.expect_no_violation();
    }
}

#[test]
fn a_counted_pattern_ends_on_time_behind_a_dimmer_at_0() {
    for starts_asleep in [false, true] {
        let mut panel = Panel::bound((Kind::Is31fl3733b, &[]), None);
        panel.set(|settings| settings.dimmers[0] = 0);
        for is_asleep in [false, true] {
            if is_asleep == starts_asleep {
                panel.breathe(0, false, Loops::Count(3));
            }
            panel.rig.run_for(10);
            panel.rig.sleep(0);
        }
        let engine = |panel: &Panel| panel.rig.members[0].place.shadow().dot(Dot(0)).engine;
        panel.rig.run_for(2400);
        assert!(engine(&panel).is_some());
        panel.rig.run_for(1400);
        assert_eq!(engine(&panel), None);
        assert!(!panel.chip(|chip| chip.is_awake()));
    }
}
