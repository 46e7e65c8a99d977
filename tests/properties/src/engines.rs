// SPDX-License-Identifier: GPL-2.0

//! These tests check that no sequence of starts, stops and completions leaks an engine or disturbs
//! another LED.

use crate::{
    picture::{Breath, Completion, EngineId, LedId, Loops, Pattern, Phase, Step},
    setup::Setup,
};
use fastrand::Rng;
use simulator::Kind;
use std::{collections::HashSet, time::Duration};

const LEDS: u16 = 6;

/// What one LED was asked to play, and has left to play.
#[derive(Clone, Copy)]
struct Playing {
    breath: Breath,
    loops: Loops,
    since: u64,
}

impl Playing {
    /// Counts the loops left by walking through the phases.
    fn loops_left(&self, now: u64) -> Loops {
        let Loops::Count(mut left) = self.loops else {
            return Loops::Endless;
        };
        let mut time = self.since;
        for phase in [Phase::Rise, Phase::Hold, Phase::Fall, Phase::Off]
            .into_iter()
            .cycle()
            .skip(self.breath.begin as usize)
        {
            time += u64::from(self.breath.ms(phase));
            if time > now || left == 0 {
                break;
            }
            left -= u16::from(phase == Phase::Fall);
        }
        Loops::Count(left)
    }
}

fn random_pattern(setup: &Setup, random: &mut Rng) -> Pattern {
    let full = setup.board.features.full_scale.into();
    let mut steps = vec![
        Step { level: 0, ms: 210 },
        Step {
            level: full,
            ms: 420,
        },
        Step {
            level: full,
            ms: 210,
        },
        Step { level: 0, ms: 210 },
    ];
    steps.rotate_left(random.usize(..4));
    steps.push(Step {
        level: full * random.u32(..2),
        ms: 0,
    });
    Pattern::read(&mut steps, full as u16, setup.board.time_scale).unwrap()
}

/// Decodes what the simulated chip plays on a dot: its beginning, its end and its count.
fn on_chip(setup: &mut Setup, dot: u16) -> Option<(u8, bool, Loops)> {
    let first = 4 * setup.chip().light(dot.into()).engine?;
    let [control, low] = [first, first + 1].map(|register| setup.chip().peek(3, register));
    let count = u16::from(control & 0xf) * 256 + u16::from(low);
    Some((
        (control >> 4) & 3,
        control >> 6 == 1,
        if count == 0 {
            Loops::Endless
        } else {
            Loops::Count(count)
        },
    ))
}

#[test]
fn any_sequence_of_starts_stops_and_completions() {
    let mut random = crate::random();
    let (mut refusals, mut completions) = (0, 0);

    for kind in Kind::BREATHING.repeat(30) {
        let mut setup = Setup::new(kind, &[]);
        setup.bus().records_light = false;
        for dot in 0..LEDS {
            setup.add_led(dot, 255);
        }
        setup.update();
        let patterns = [(); 3].map(|()| random_pattern(&setup, &mut random));
        let mut playing: [Option<Playing>; LEDS as usize] = Default::default();

        for _ in 0..200 {
            let (led, now) = (random.u16(..LEDS), setup.now());
            let starts = setup.chip().engine_starts().len();
            let mut may_restart = false;
            match random.u8(..5) {
                0 | 1 => {
                    let loops = [Loops::Endless, Loops::Count(random.u16(1..4))][random.usize(..2)];
                    let pattern = patterns[random.usize(..3)];
                    let breath = pattern.breath;
                    playing[usize::from(led)] = None;
                    let can_share = playing
                        .iter()
                        .flatten()
                        .any(|other| other.breath == breath && other.loops_left(now) == loops);
                    let busy: HashSet<_> = (0..LEDS)
                        .filter(|&other| other != led)
                        .filter_map(|other| setup.shadow.engine_of(LedId(other)).map(|id| id as u8))
                        .collect();

                    let started = setup.play(led, pattern, loops);
                    if !started {
                        // The tests in `state_machine/patterns` follow what the timer plays.
                        setup.shadow.stop_pattern(LedId(led));
                    }
                    assert_eq!(started, can_share || busy.len() < 3);
                    playing[usize::from(led)] = started.then_some(Playing {
                        breath,
                        loops,
                        since: now,
                    });
                    may_restart = started && !(can_share && loops == Loops::Endless);
                    refusals += usize::from(!started);
                }
                2 => {
                    assert_eq!(
                        setup.shadow.stop_pattern(LedId(led)),
                        playing[usize::from(led)].take().is_some()
                    );
                }
                // Time passes in whole steps, so it never stops within the margin before the end of
                // a loop.
                _ => setup
                    .bus()
                    .advance(Duration::from_millis(210 * random.u64(..6))),
            }
            setup.show(led, 0);

            let now = setup.now();
            setup.update();
            for led in setup.ended.clone() {
                assert!(setup.shadow.take_final_level(LedId(led)).is_some());
                let ended = playing[usize::from(led)].take().unwrap();
                assert_eq!(ended.loops_left(now), Loops::Count(0), "it was cut short");
                completions += 1;
            }

            assert_eq!(
                setup.chip().engine_starts().len() - starts,
                usize::from(may_restart)
            );
            // Until a dot has left its engine, a restart would replay that engine on it.
            let last = setup.bus().log.last().unwrap();
            assert!(
                !may_restart || last.bytes == [0x0e, 0],
                "{last:?} follows the start"
            );
            for (led, slot) in (0..LEDS).zip(&mut playing) {
                if let Some(playing) = slot.as_mut().filter(|_| may_restart) {
                    *playing = Playing {
                        loops: playing.loops_left(now),
                        since: now,
                        ..*playing
                    };
                }
                let expected = slot.map(|playing| {
                    (
                        playing.breath.begin as u8,
                        playing.breath.ends_on,
                        playing.loops,
                    )
                });
                assert_eq!(on_chip(&mut setup, led), expected);
            }
        }

        for led in 0..LEDS {
            setup.shadow.stop_pattern(LedId(led));
        }
        assert!(setup.shadow.engines.are_idle(), "an engine leaked");
    }
    assert!(
        refusals > 100 && completions > 100,
        "{refusals} refusals, {completions} completions"
    );
}

/// The engine must have finished by the deadline, but not long before it.
#[test]
fn a_pattern_ends_after_its_last_ramp_on_the_slowest_oscillator() {
    let mut random = crate::random();
    for completion in [Completion::Timed, Completion::Interrupt].repeat(100) {
        let mut setup = Setup::new(Kind::Is31fl3733b, &[]);
        setup.add_led(0, 255);
        let (pattern, loops) = (random_pattern(&setup, &mut random), random.u16(1..4096));
        let breath = pattern.breath;
        setup.chip().slowness = 1.0 / 0.82;
        assert!(setup.play(0, pattern, Loops::Count(loops)));
        setup.update();

        let slow = |ms: u64| (ms as f64 / 0.82) as u64;
        let report = slow(breath.loop_done_ms(loops));
        for (wait, is_finished) in [(report - 1, false), (3, true)] {
            setup.bus().advance(Duration::from_millis(wait));
            let engines = setup.board.chip.breathing().unwrap();
            let finished = engines.take_finished(&mut setup.programmer.link());
            assert_eq!(
                finished,
                Ok([is_finished.then_some(EngineId::First), None, None])
            );
        }
        if completion == Completion::Interrupt {
            let now = setup.now();
            setup.shadow.engines.signal(EngineId::First, now);
        }

        let end = setup.shadow.engines.next_deadline(completion).unwrap();
        let mut pwm_at = |ms| setup.chip().light_at(0, Duration::from_millis(ms)).pwm;
        let rest = if breath.ends_on { 255 } else { 0 };
        assert_eq!([end, end + 100, end + 300].map(&mut pwm_at), [rest; 3]);
        let rests_from = slow(breath.duration_ms(loops));
        assert_ne!(pwm_at(rests_from - 100), rest);
        assert!(end <= rests_from + rests_from / 30);
    }
}

#[test]
fn a_report_about_an_earlier_pattern_ends_nothing() {
    let mut setup = Setup::new(Kind::Is31fl3733b, &[]);
    setup.add_led(0, 255);
    let pattern = random_pattern(&setup, &mut crate::random());
    assert!(setup.play(0, pattern, Loops::Count(1)));

    for is_started in [false, true] {
        setup.shadow.engines.signal(EngineId::First, 0);
        assert_eq!(
            setup
                .shadow
                .engines
                .is_finished(EngineId::First, 600, Completion::Interrupt),
            is_started
        );
        if !is_started {
            setup.update();
        }
    }
}
