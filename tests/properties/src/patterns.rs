// SPDX-License-Identifier: GPL-2.0

//! These tests check that each pattern is either refused, or rounded as the manual says.

use crate::picture::{Breath, Loops, Phase, Step, TimeScale};

const FULL: u32 = 511;

fn scale(step_ms: u32) -> TimeScale {
    TimeScale {
        step_ms,
        needs_off_time: step_ms == 70,
    }
}

/// The manual's table of shapes, spelled out: whether each level is on, and each pair's phase.
fn shapes() -> Vec<Vec<(bool, Phase)>> {
    let whole = [
        (false, Phase::Rise),
        (true, Phase::Hold),
        (true, Phase::Fall),
        (false, Phase::Off),
    ];
    let omissions: [&[Phase]; 4] = [
        &[],
        &[Phase::Hold],
        &[Phase::Off],
        &[Phase::Hold, Phase::Off],
    ];
    let rotation = |start: usize, omitted: &[Phase]| {
        (0..4)
            .map(|index| whole[(start + index) % 4])
            .filter(|(_, phase)| !omitted.contains(phase))
            .collect()
    };
    (0..4)
        .flat_map(|start| omissions.map(|omitted| rotation(start, omitted)))
        .collect()
}

/// Rounds by the manual, in floating point.
fn expected_ms(phase: Phase, ms: u32, step_ms: u32) -> Option<u32> {
    let (time, step) = (f64::from(ms), f64::from(step_ms));
    let most = if phase == Phase::Off { 9.0 } else { 7.0 };
    let is_ramp = matches!(phase, Phase::Rise | Phase::Fall);
    if time > step * 2f64.powf(most) * 1.41 || is_ramp && time < step / 1.41 {
        None
    } else if time < step / 2.0 {
        Some(0)
    } else {
        Some(step_ms << (time / step).log2().round().clamp(0.0, most) as u32)
    }
}

#[test]
fn any_pattern_is_refused_or_fitted_as_the_manual_says() {
    let mut random = crate::random();
    let (shapes, mut fitted) = (shapes(), 0);

    for _ in 0..200_000 {
        let step_ms = [70, 210, 420, 840, 1680][random.usize(..5)];
        let written: Vec<_> = (0..random.usize(..7))
            .map(|_| Step {
                level: [0, FULL, 0, FULL, 0, FULL, random.u32(..=FULL)][random.usize(..7)],
                ms: match random.u8(..12) {
                    0 | 1 => 0,
                    2 => random.u32(..),
                    _ => (f64::from(step_ms) * 2f64.powf(random.f64() * 11.5 - 1.5)) as u32,
                },
            })
            .collect();

        let (pairs, rest) = written.split_at(written.len().min(4));
        let levels = |shape: &&Vec<(bool, Phase)>| {
            shape
                .iter()
                .map(|&(on, _)| if on { FULL } else { 0 })
                .eq(pairs.iter().map(|step| step.level))
        };
        let expected = shapes
            .iter()
            .find(levels)
            .filter(|_| {
                matches!(
                    rest,
                    [] | [Step {
                        level: 0 | FULL,
                        ms: 0
                    }]
                )
            })
            .and_then(|shape| {
                let times: Vec<_> = shape
                    .iter()
                    .zip(pairs)
                    .map(|(&(_, phase), step)| Some((phase, expected_ms(phase, step.ms, step_ms)?)))
                    .collect::<Option<_>>()?;
                (step_ms != 70
                    || times
                        .iter()
                        .any(|&(phase, ms)| phase == Phase::Off && ms > 0))
                .then_some(times)
            });

        let mut steps = written.clone();
        let breath = Breath::fit(&mut steps, FULL, scale(step_ms));
        assert_eq!(
            breath.is_some(),
            expected.is_some(),
            "{written:?} in steps of {step_ms}"
        );
        let (Some(breath), Some(times)) = (breath, expected) else {
            continue;
        };

        fitted += 1;
        assert!(
            times
                .iter()
                .zip(&steps)
                .all(|(&(phase, ms), step)| breath.ms(phase) == ms && step.ms == ms),
            "{written:?}"
        );
        assert_eq!(breath.begin, times[0].0);
        assert_eq!(
            breath.ends_on,
            rest.first().unwrap_or(&written[0]).level == FULL
        );
        assert_eq!(
            Breath::fit(&mut steps, FULL, scale(step_ms)),
            Some(breath),
            "what is read back must mean the same"
        );
    }
    assert!(fitted > 2000, "{fitted}");
}

#[test]
fn the_manuals_examples_round_as_stated() {
    let mut steps = [
        Step { level: 0, ms: 1000 },
        Step {
            level: FULL,
            ms: 1300,
        },
    ];
    assert!(Breath::fit(&mut steps, FULL, scale(210)).is_some());
    assert_eq!(steps.map(|step| step.ms), [840, 1680]);
}

#[test]
fn repeat_has_limits() {
    let (endless, count) = (Some(Loops::Endless), |n| Some(Loops::Count(n)));
    let loops = [-2, -1, 0, 1, 4095, 4096, 65537].map(Loops::from_repeat);
    assert_eq!(
        loops,
        [None, endless, endless, count(1), count(4095), None, None]
    );
}
