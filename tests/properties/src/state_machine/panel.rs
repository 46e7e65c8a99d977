// SPDX-License-Identifier: GPL-2.0

//! This module sets up one chip with many dots and a known resistor, for the tests of the output
//! stage.

use super::rig::Rig;
use crate::{
    chip::{Board, OutputStage, ISET},
    picture::{Dot, LedId, Loops, Primary, Settings, Shadow},
    state::Platform,
    util::Set,
};
use fastrand::Rng;
use simulator::{Chip, Kind};
use std::ffi::CStr;

pub type Options = &'static [(&'static CStr, u32)];

/// Returns every chip, and then those whose options change the current of a dot.
pub fn variants() -> impl Iterator<Item = (Kind, Options)> {
    let with_options: [(Kind, Options); 6] = [
        (Kind::Is31fl3738, &[(c"issi,pwm-bits", 8)]),
        (Kind::Is31fl3743a, &[(c"issi,scan-lines", 1)]),
        (Kind::Is31fl3741, &[(c"issi,scan-lines", 4)]),
        (Kind::Is31fl3746a, &[(c"issi,scan-lines", 2)]),
        (Kind::Is32fl3238, &[(c"issi,pwm-bits", 16)]),
        (Kind::Is32fl3238, &[(c"issi,dc-groups", 2)]),
    ];
    let plain = Kind::ALL.map(|kind| -> (Kind, Options) { (kind, &[]) });
    plain.into_iter().chain(with_options)
}

/// Each dot is an LED. They are red, green, blue and of another colour in turn.
pub struct Panel {
    pub rig: Rig,
    pub kind: Kind,
}

impl Panel {
    /// `limit` gives the current limit of each dot, in steps. `settings` gives the first settings.
    pub fn new(
        (kind, options): (Kind, Options),
        mut limit: impl FnMut() -> u8,
        mut settings: impl FnMut(&Board) -> Settings,
    ) -> Self {
        let properties = [options, &[(ISET, kind.iset_ohms())]].concat();
        let rig = Rig::with_boards(&[(kind, None)], &properties, |board| {
            for dot in 0..board.features.usable_dots {
                board.add_dot(Dot(dot), u16::MAX, limit().max(board.least_limit()));
                board.set_primary(Dot(dot), Primary::ALL.get(usize::from(dot % 4)).copied());
                board.layout.finish_led(board.features.full_scale);
            }
            board.settings = settings(board);
        });
        Self { rig, kind }
    }

    /// Returns a bound chip with no limits, and a budget of this `share` of all white.
    pub fn bound(variant: (Kind, Options), share: Option<f64>) -> Self {
        let mut panel = Self::new(
            variant,
            || u8::MAX,
            |board| Settings {
                budget: share.map(|share| (share * all_white(board)) as u32),
                ..Settings::default()
            },
        );
        assert_eq!(panel.rig.probe(0, false), Ok(()));
        panel.rig.run_for(0);
        panel
    }

    pub fn board(&self) -> &Board {
        &self.rig.members[0].place.board
    }

    pub fn chip<T>(&self, action: impl FnOnce(&mut Chip) -> T) -> T {
        action(self.rig.bus.lock().chip(self.kind.address()))
    }

    pub fn drawn(&self) -> f64 {
        self.chip(|chip| chip.led_microamps())
    }

    pub fn shares(&self) -> Vec<f64> {
        self.chip(|chip| chip.lights().iter().map(|light| light.share).collect())
    }

    pub fn settings(&self) -> Settings {
        self.rig.members[0].place.shadow().settings
    }

    pub fn estimate(&self) -> f64 {
        let shadow = self.rig.members[0].place.shadow();
        let microamps = OutputStage::new(self.board(), &shadow, &Set::default()).microamps();
        microamps.unwrap().into()
    }

    /// Changes the settings. The worker runs later.
    pub fn set(&self, change: impl FnOnce(&mut Settings)) {
        let place = &self.rig.members[0].place;
        change(&mut place.shadow().settings);
        place.wake_worker();
    }

    /// Puts a picture into the shadow, and stops all patterns. The worker runs later.
    pub fn draw(&self, levels: &[u16]) {
        let member = &self.rig.members[0];
        for (led, &level) in (0..).zip(levels) {
            member.place.shadow().stop_pattern(LedId(led));
            member.draw(led, level);
        }
    }

    pub fn show(&mut self, levels: &[u16]) {
        self.draw(levels);
        self.rig.run_for(0);
    }

    /// Starts a pattern of 840 ms a loop, if the chip has engines. The worker runs later.
    pub fn breathe(&self, led: u16, begins_on: bool, loops: Loops) {
        if self.kind.breathes() && led < self.board().layout.led_count() {
            self.rig.members[0].breathe(led, 420, begins_on, loops);
        }
    }

    pub fn full_scale(&self) -> u16 {
        self.board().features.full_scale
    }

    pub fn dot_count(&self) -> usize {
        self.board().features.usable_dots.into()
    }

    pub fn even_picture(&self, level: u16) -> Vec<u16> {
        vec![level; self.dot_count()]
    }

    /// Returns noise, sparse noise, or a lit band. Two bands at different places are the hardest
    /// case for a budget.
    pub fn random_picture(&self, random: &mut Rng) -> Vec<u16> {
        let (count, full) = (self.dot_count(), self.full_scale());
        let (start, len, form) = (
            random.usize(..count),
            random.usize(..=count),
            random.u8(..4),
        );
        let level = |dot: usize| match form {
            0 => random.u16(..=full),
            1 if random.usize(..count) < len => random.u16(..=full),
            2 | 3 if (dot + start) % count < len => full,
            _ => 0,
        };
        (0..count).map(level).collect()
    }

    #[track_caller]
    pub fn expect_no_violation(&self) {
        assert_eq!(self.rig.bus.lock().violations, [""; 0], "{:?}", self.kind);
    }
}

/// Returns what all dots draw at full level, in microamps.
pub fn all_white(board: &Board) -> f64 {
    let mut shadow = Shadow::new(board.geometry().dot_count(), 0, Settings::default()).unwrap();
    for dot in board.layout.declared().iter() {
        shadow.set_dot(dot, board.features.full_scale);
    }
    let microamps = OutputStage::new(board, &shadow, &Set::default()).microamps();
    microamps.unwrap().into()
}
