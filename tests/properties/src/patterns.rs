// SPDX-License-Identifier: GPL-2.0

//! These tests check that each pattern is either refused, or read and rounded as the manual says.

use crate::picture::{Loops, Pattern, Phase, Step, TimeScale};
use std::collections::BTreeSet;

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

/// Returns the times that must read back, and whether an engine can play them. Returns `None` if the
/// pattern must be refused.
fn expected_times(written: &[Step], step_ms: Option<u32>) -> Option<(Vec<(Phase, u32)>, bool)> {
    let levels: BTreeSet<_> = written.iter().map(|step| step.level).collect();
    let high = *levels
        .last()
        .filter(|&&high| levels.len() == 2 && high <= FULL)?;
    let (pairs, rest) = written.split_at(written.len().min(4));
    let shape = shapes().into_iter().find(|shape| {
        let is_on = shape.iter().map(|&(is_on, _)| is_on);
        is_on.eq(pairs.iter().map(|step| step.level == high))
    })?;
    let has_time = pairs.iter().any(|step| step.ms > 0);
    let is_too_long = pairs.iter().any(|step| step.ms > 86_400_000);
    if !matches!(rest, [] | [Step { ms: 0, .. }]) || !has_time || is_too_long {
        return None;
    }

    let times = shape
        .iter()
        .zip(pairs)
        .map(|(&(_, phase), step)| (phase, step.ms));
    let rounded = |(phase, ms)| expected_ms(phase, ms, step_ms?);
    let has_off_time = times
        .clone()
        .any(|time| time.0 == Phase::Off && rounded(time) > Some(0));
    let fits = match *written {
        [first, Step { ms: 0, .. }] => {
            first.level == high && rounded((Phase::Fall, first.ms)).is_some()
        }
        _ => {
            times.clone().all(|time| rounded(time).is_some())
                && (step_ms != Some(70) || has_off_time)
        }
    };
    let read_back = |time: (Phase, u32)| match rounded(time) {
        Some(0) if !fits => time,
        ms => (time.0, ms.unwrap_or(time.1)),
    };
    Some((times.map(read_back).collect(), fits))
}

#[test]
fn any_pattern_is_refused_or_read_as_the_manual_says() {
    let mut random = crate::random();
    let (mut for_engines, mut for_timer, mut fades) = (0, 0, 0);

    for _ in 0..200_000 {
        let step_ms = [70, 210, 420, 840, 1680][random.usize(..5)];
        let chip_step_ms = Some(step_ms).filter(|_| random.u8(..5) != 0);
        let levels =
            [[0, FULL], [random.u32(..200), random.u32(200..=FULL + 9)]][random.usize(..2)];
        let written: Vec<_> = (0..random.usize(..7))
            .map(|_| Step {
                level: *levels
                    .repeat(3)
                    .get(random.usize(..7))
                    .unwrap_or(&random.u32(..=FULL)),
                ms: match random.u8(..12) {
                    0 | 1 => 0,
                    2 => random.u32(..) >> random.u32(..8),
                    _ => (f64::from(step_ms) * 2f64.powf(random.f64() * 11.5 - 1.5)) as u32,
                },
            })
            .collect();

        let mut steps = written.clone();
        let read = |steps: &mut [Step]| Pattern::read(steps, FULL as u16, chip_step_ms.map(scale));
        let (pattern, expected) = (read(&mut steps), expected_times(&written, chip_step_ms));
        assert_eq!(pattern.is_some(), expected.is_some(), "{written:?}");
        let (Some(pattern), Some((times, fits))) = (pattern, expected) else {
            continue;
        };

        let breath = pattern.breath;
        if !pattern.is_fade {
            // `default_pattern` shows these steps, and they must play as the pattern does.
            let again = read(&mut pattern.steps()).unwrap();
            let mut expected = pattern;
            // An endless pattern has no end, so the steps need not say where that would be.
            expected.breath.ends_on = again.breath.ends_on;
            assert_eq!(again, expected, "{written:?}");
        }
        let is_kept =
            |(&(phase, ms), step): (&(Phase, u32), &Step)| breath.ms(phase) == ms && step.ms == ms;
        assert!(
            times.iter().zip(&steps).all(is_kept),
            "{written:?} in steps of {chip_step_ms:?}"
        );
        assert_eq!(pattern.has_engine_times, fits, "{written:?}");
        assert_eq!(
            pattern.is_fade,
            matches!(written[..], [_, Step { ms: 0, .. }])
        );
        assert!(pattern.is_fade || breath.begin == times[0].0);
        let last = written.get(if pattern.is_fade { 1 } else { 4 });
        let final_level = if breath.ends_on {
            pattern.high
        } else {
            pattern.low
        };
        assert_eq!(u32::from(final_level), last.unwrap_or(&written[0]).level);
        assert_eq!(
            read(&mut steps),
            Some(pattern),
            "what is read back must mean the same"
        );

        *(if fits {
            &mut for_engines
        } else {
            &mut for_timer
        }) += 1;
        fades += usize::from(pattern.is_fade);
    }
    assert!(for_engines > 2000 && for_timer > 2000 && fades > 500);
}

#[test]
fn the_manuals_examples_round_as_stated() {
    for (written, read_back) in [
        (&[1000, 1300][..], &[840, 1680][..]),
        (&[1000, 0], &[840, 0]),
        (&[0, 60, 0, 1000], &[0, 60, 0, 840]),
    ] {
        let levels = [0, FULL, FULL, 0];
        let steps = levels
            .into_iter()
            .zip(written)
            .map(|(level, &ms)| Step { level, ms });
        let mut steps: Vec<_> = steps.collect();
        assert!(Pattern::read(&mut steps, FULL as u16, Some(scale(210))).is_some());
        assert!(steps.iter().map(|step| &step.ms).eq(read_back));
    }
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
