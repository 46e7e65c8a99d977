// SPDX-License-Identifier: GPL-2.0

//! These tests compare the driver's register maps and formulas with those of the simulator.

use crate::{chip::ISET, picture::Dot, regcache::ChipResult, setup::Setup};
use fastrand::Rng;
use simulator::{Fault, Glitch, Kind};

/// Returns a chip with a random choice of dots and limits, and the PWM value of each level.
fn random_board(kind: Kind, random: &mut Rng) -> (Setup, impl Fn(u16) -> u32) {
    let bits = [(c"issi,pwm-bits", [8, 10, 12, 16][random.usize(..4)])];
    let mut setup = Setup::new(kind, if kind == Kind::Is32fl3238 { &bits } else { &[] });
    setup.programmer.bus.max_burst = [1, 32, 255, random.u8(1..)][random.usize(..4)];
    setup.bus().records_light = false;

    let mut dots: Vec<_> = (0..kind.dot_count() as u16).collect();
    random.shuffle(&mut dots);
    for &dot in &dots[..random.usize(1..=dots.len())] {
        setup.add_led(dot, random.u8(20..));
    }
    let is_3738 = setup.board.features.full_scale == 511;
    (setup, move |level| {
        if is_3738 {
            (f64::from(level) * 1020.0 / 511.0).round() as u32
        } else {
            level.into()
        }
    })
}

fn scribble(setup: &mut Setup, random: &mut Rng) {
    let share = random.f32();
    for led in setup
        .board
        .layout
        .leds()
        .filter(|_| random.f32() < share)
        .collect::<Vec<_>>()
    {
        setup.show(led.0, random.u16(..=setup.board.features.full_scale));
    }
}

fn expect_picture(setup: &mut Setup, pwm_of: impl Fn(u16) -> u32) {
    for (dot, light) in setup.chip().lights().into_iter().enumerate() {
        assert_eq!(
            light.pwm,
            pwm_of(setup.shadow.level(Dot(dot as u16))),
            "dot {dot}"
        );
    }
}

#[test]
fn any_picture_and_any_faults_on_any_dots() {
    let mut random = crate::random();
    for kind in Kind::ALL.repeat(40) {
        let (mut setup, pwm_of) = random_board(kind, &mut random);
        for _ in 0..4 {
            scribble(&mut setup, &mut random);
            setup.update();
            expect_picture(&mut setup, &pwm_of);

            let faults = (0..10).map(|_| {
                (
                    random.usize(..kind.dot_count()),
                    [Fault::Open, Fault::Short][random.usize(..2)],
                )
            });
            setup.chip().faults = faults.collect();
            let found = setup.detect().unwrap();
            for dot in 0..kind.dot_count() {
                let expected = match (
                    setup.board.layout.declared().contains(Dot(dot as u16)),
                    setup.chip().faults.get(&dot),
                ) {
                    (false, _) => "unknown",
                    _ if !kind.dims() => "unknown",
                    (_, None) => "ok",
                    (_, Some(Fault::Open)) => "open",
                    (_, Some(Fault::Short)) => "short",
                };
                assert_eq!(found.word(Dot(dot as u16)), expected, "{kind:?} dot {dot}");
            }
        }
    }
}

/// The boot tests fail each message. Here there is time to fail each byte.
#[test]
fn a_nak_at_any_byte_is_mended_by_one_rewrite() {
    let mut random = crate::random();
    for kind in Kind::ALL {
        let (mut setup, pwm_of) = random_board(kind, &mut random);
        setup.programmer.bus.max_burst = 255;
        let work = |setup: &mut Setup| -> ChipResult {
            setup.programmer.invalidate();
            setup.try_update()?;
            setup.detect()?;
            setup.try_update()
        };
        scribble(&mut setup, &mut random);
        work(&mut setup).unwrap();
        let lights = setup.chip().lights();
        let lengths: Vec<_> = setup
            .bus()
            .log
            .iter()
            .map(|message| message.bytes.len())
            .collect();

        for (after, len) in lengths.into_iter().enumerate() {
            for taken in 0..=len {
                setup.bus().glitch = Glitch::Once { after, taken };
                assert!(work(&mut setup).is_err());
                setup.programmer.invalidate();
                setup.update();
                assert_eq!(
                    setup.chip().lights(),
                    lights,
                    "{kind:?}, message {after}, byte {taken}"
                );
            }
        }
        expect_picture(&mut setup, pwm_of);
    }
}

#[test]
fn detection_and_its_failures_never_flash_or_pass_a_limit() {
    let mut random = crate::random();
    for kind in Kind::ALL.repeat(30).into_iter().filter(|kind| kind.dims()) {
        let mut setup = Setup::new(kind, &[(ISET, kind.iset_ohms())]);
        let limit = [2, 255, random.u8(2..)][random.usize(..3)];
        setup.add_led(0, limit);
        setup.add_led(1, 255);
        setup.show(0, 1);
        setup.update();
        let allowed = setup.chip().light(0).peak_ma;

        setup.bus().glitch = Glitch::Once {
            after: random.usize(..60),
            taken: random.usize(..4),
        };
        let tested = setup.detect();
        if tested.is_err() || setup.try_update().is_err() {
            setup.programmer.invalidate();
            setup.update();
        }
        assert!(setup.chip().highest_peak_ma[0] <= allowed, "{kind:?}");
        if kind != Kind::Is32fl3238 {
            assert!(setup.chip().share_range[1].1 <= 1.0 / 16.0, "{kind:?}");
        }
    }
}

#[test]
fn the_3743a_is_tested_at_the_most_current_that_its_limit_allows() {
    for limit in 1..=255 {
        let mut setup = Setup::new(Kind::Is31fl3743a, &[]);
        setup.add_led(0, limit);
        setup.update();
        let found = setup.detect();
        assert_eq!(found.unwrap().word(Dot(0)), "ok");

        let gain = setup.chip().highest_peak_ma[0] / 34.3 * 65536.0;
        assert_eq!(gain.round() as u32, 255 * u32::from(limit).min(15));
    }
}

#[test]
fn a_limit_gives_the_highest_current_within_it() {
    let mut random = crate::random();
    for kind in Kind::ALL.repeat(200).into_iter().filter(|kind| kind.dims()) {
        let ohms = [1_000, 1_000_000, random.u32(2000..50_000)][random.usize(..3)];
        let peak_ua = |steps: u8| {
            let mut setup = Setup::new(kind, &[]);
            setup.bus().records_light = false;
            setup.chip().iset_ohms = ohms;
            setup.add_led(0, steps);
            setup.show(0, 1);
            setup.update();
            setup.chip().light(0).peak_ma * 1000.0
        };
        let step = Setup::new(kind, &[(ISET, ohms)])
            .board
            .current_step
            .unwrap();
        let limit = [
            step.least_microamps(1),
            u32::MAX,
            random.u32(..(peak_ua(255) * 1.1) as u32),
        ][random.usize(..3)];

        let steps = step.steps_within(limit);
        assert!(
            steps == 0 || peak_ua(steps) <= f64::from(limit) + 1e-6,
            "{kind:?}, {ohms} ohms, {limit} uA"
        );
        assert!(
            steps == 255 || peak_ua(steps + 1) > f64::from(limit),
            "{kind:?}, {ohms} ohms, {limit} uA"
        );
        assert_eq!(steps == 0, limit < step.least_microamps(1));
    }
}

#[test]
fn each_frequency_leaves_time_for_a_detection() {
    let frequencies = [
        (Kind::Is31fl3741a, &[900, 1800, 3600, 29000][..]),
        (
            Kind::Is31fl3746a,
            &[453, 906, 1810, 3630, 7250, 14500, 29000],
        ),
    ];
    for (kind, hertz) in frequencies
        .into_iter()
        .flat_map(|(kind, all)| all.iter().map(move |&hertz| (kind, hertz)))
    {
        let mut setup = Setup::new(kind, &[(c"issi,pwm-frequency-hz", hertz)]);
        setup.add_led(71, 1);
        setup.update();
        setup.chip().faults.insert(71, Fault::Short);
        assert_eq!(setup.detect().unwrap().word(Dot(71)), "short");
        assert_eq!(setup.bus().violations, [""; 0], "{kind:?} at {hertz} Hz");
    }
}
