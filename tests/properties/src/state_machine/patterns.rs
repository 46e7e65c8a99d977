// SPDX-License-Identifier: GPL-2.0

//! These tests play patterns on simulated time, and judge them by the light.

use super::{panel::Options, rig::Rig};
use crate::{
    chip::{choose_players, Board, ISET},
    picture::{Dot, LedId, Loops, Pattern, Primary, Settings, Step},
    state::Platform,
    util::Set,
};
use simulator::{Chip, Curve, Kind};

mod moving;
mod timer;

/// The number of LEDs. LED 2 has `retain-state-suspended`.
const LAMPS: u16 = 6;

/// Colours, in 255ths.
type Color = [u16; 3];
const WHITE: Color = [255; 3];
const RED: Color = [255, 0, 0];
const ORANGE: Color = [255, 80, 0];

#[derive(Clone, Copy, Debug, PartialEq)]
enum Player {
    Engine,
    Timer,
}

/// One chip with RGB LEDs. All levels are given in 255ths of its full scale.
struct Lamps {
    rig: Rig,
    kind: Kind,
    colors: [Color; LAMPS as usize],
    brightness: [u16; LAMPS as usize],
}

impl Lamps {
    fn new(kind: Kind) -> Self {
        Self::with((kind, &[]), Settings::default())
    }

    fn with((kind, options): (Kind, Options), settings: Settings) -> Self {
        let properties = [options, &[(ISET, kind.iset_ohms())]].concat();
        let mut rig = Rig::with_boards(&[(kind, None)], &properties, |board| {
            for led in 0..LAMPS {
                for (dot, primary) in (3 * led..).zip(Primary::ALL) {
                    board.add_dot(Dot(dot), u16::MAX, u8::MAX);
                    board.set_primary(Dot(dot), Some(primary));
                }
                board.layout.finish_led(board.features.full_scale);
            }
            board.settings = settings;
        });
        assert_eq!(rig.probe(0, false), Ok(()));
        rig.members[0].hardware().set_reset_check_ms(0);
        // Each test starts at a step of the timer, so that its times can be exact.
        rig.run_for(0);
        rig.run_for(1000 - rig.now() % 1000);
        Self {
            rig,
            kind,
            colors: [WHITE; LAMPS as usize],
            brightness: [0; LAMPS as usize],
        }
    }

    fn board(&self) -> &Board {
        &self.rig.members[0].place.board
    }

    fn chip<T>(&self, action: impl FnOnce(&mut Chip) -> T) -> T {
        action(self.rig.bus.lock().chip(self.kind.address()))
    }

    fn level(&self, in_255ths: u16) -> u16 {
        let full_scale = u32::from(self.board().features.full_scale);
        ((u32::from(in_255ths) * full_scale + 127) / 255) as u16
    }

    /// Does what the class device does after each change. The worker runs later.
    fn redraw(&self, led: u16) {
        let (place, index) = (&self.rig.members[0].place, usize::from(led));
        let (color, brightness) = (self.colors[index], self.level(self.brightness[index]));
        let intensity = |index: usize, _| self.level(color[index]);
        place
            .shadow()
            .show(&place.board.layout, LedId(led), brightness, intensity);
        place.wake_worker();
    }

    fn paint(&mut self, led: u16, color: Color) {
        self.colors[usize::from(led)] = color;
        self.redraw(led);
    }

    /// Stops the pattern of `led`, and gives it a steady `brightness`.
    fn light(&mut self, led: u16, brightness: u16) {
        self.rig.members[0].place.shadow().stop_pattern(LedId(led));
        self.brightness[usize::from(led)] = brightness;
        self.redraw(led);
    }

    /// Does what a write to `hw_pattern` does.
    fn play(&mut self, led: u16, text: &str, loops: Loops) {
        let numbers: Vec<u32> = text.split(' ').map(|word| word.parse().unwrap()).collect();
        let step = |pair: &[u32]| Step {
            level: self.level(pair[0] as u16).into(),
            ms: pair[1],
        };
        let mut steps: Vec<_> = numbers.chunks(2).map(step).collect();
        let (place, now) = (&self.rig.members[0].place, self.rig.now());
        let board = &place.board;
        let pattern = Pattern::read(&mut steps, board.features.full_scale, board.time_scale);
        place.shadow().start_pattern(
            &board.layout,
            LedId(led),
            pattern.unwrap(),
            Some(loops),
            now,
        );
        self.redraw(led);
        choose_players(board, &mut place.shadow(), &Set::default(), now);
    }

    fn set(&self, change: impl FnOnce(&mut Settings)) {
        let place = &self.rig.members[0].place;
        change(&mut place.shadow().settings);
        place.wake_worker();
    }

    fn player(&self, led: u16) -> Option<Player> {
        let shadow = self.rig.members[0].place.shadow();
        shadow.pattern_of(LedId(led))?;
        Some(
            shadow
                .engine_of(LedId(led))
                .map_or(Player::Timer, |_| Player::Engine),
        )
    }

    /// Lets time pass, and returns the curves of `dots` meanwhile.
    fn record<const N: usize>(&mut self, dots: [usize; N], milliseconds: u64) -> [Curve; N] {
        self.rig.run_for(0);
        self.chip(|chip| dots.map(|dot| chip.start_curve(dot)));
        self.rig.run_for(milliseconds);
        assert_eq!(self.rig.bus.lock().violations, [""; 0], "{:?}", self.kind);
        self.chip(|chip| dots.map(|dot| chip.curves.remove(&dot).unwrap()))
    }

    /// Lets time pass, and returns the number of messages meanwhile.
    fn messages_in(&mut self, milliseconds: u64) -> usize {
        self.rig.run_for(0);
        self.rig.bus.lock().log.clear();
        self.rig.run_for(milliseconds);
        let messages = self.rig.bus.lock().log.len();
        messages
    }

    /// Returns the brightness at which the pattern of `led` has ended, if it has.
    fn final_level(&self, led: u16) -> Option<u16> {
        self.rig.members[0]
            .place
            .shadow()
            .take_final_level(LedId(led))
    }

    fn share(&self, dot: usize) -> f64 {
        self.chip(|chip| chip.light(dot).share)
    }

    fn engine_starts(&self) -> usize {
        self.chip(|chip| chip.engine_starts().len())
    }
}

/// Fails unless `share` is `in_255ths` of full light, within one step of a level and the 1% by which
/// the chips fall short of full light.
#[track_caller]
fn expect_share(share: f64, in_255ths: f64) {
    let (found, allowed) = (share * 255.0, 1.0 + in_255ths / 100.0);
    assert!(
        (found - in_255ths).abs() <= allowed,
        "{found} for {in_255ths}"
    );
}
