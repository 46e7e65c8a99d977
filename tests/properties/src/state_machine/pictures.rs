// SPDX-License-Identifier: GPL-2.0

//! These tests check that a 3731 shows only whole pictures, whatever happens to it. The simulator
//! records its picture after each byte.

use super::rig::{Rig, LEDS};
use crate::{picture::Dot, state::Platform};
use fastrand::Rng;
use simulator::{Chip, Glitch, Kind};

struct Panel {
    rig: Rig,
    /// All that it was asked to show.
    asked: Vec<Vec<u32>>,
}

impl Panel {
    fn new() -> Self {
        let mut rig = Rig::new(&[(Kind::Is31fl3731, None)]);
        rig.bind(0);
        rig.run_for(10);
        let panel = Self {
            rig,
            asked: vec![vec![0; LEDS.into()]],
        };
        panel.chip(Chip::start_film);
        panel
    }

    fn chip<T>(&self, action: impl FnOnce(&mut Chip) -> T) -> T {
        action(self.rig.bus.lock().chip(Kind::Is31fl3731.address()))
    }

    fn show(&mut self, levels: [u16; LEDS as usize], is_picture: bool) {
        let place = &self.rig.members[0].place;
        for (dot, level) in (0..).zip(levels) {
            place.shadow().set_dot(Dot(dot), level);
        }
        if is_picture {
            place.shadow().finish_picture();
        }
        place.wake_worker();
        self.asked.push(levels.map(u32::from).into());
        self.rig.run_for(0);
    }

    fn show_random(&mut self, random: &mut Rng) {
        self.show([(); 3].map(|()| random.u16(1..256)), true);
    }

    fn change_one(&mut self, random: &mut Rng) {
        let mut levels = [0, 1, 2].map(|dot| self.asked.last().unwrap()[dot] as u16);
        levels[random.usize(..3)] = random.u16(..256);
        self.show(levels, random.bool());
    }

    fn doze(&mut self) {
        self.show([0; 3], true);
        self.rig.sleep(0);
    }

    fn expect_last(&mut self) {
        self.rig.run_for(10_000);
        let shown = self.chip(|chip| chip.picture());
        assert_eq!(shown[..3], self.asked.last().unwrap()[..]);
        assert_eq!(shown[3..], [0; 141]);
        assert_eq!(self.rig.bus.lock().violations, [""; 0]);
    }

    fn mixed_pictures(&self) -> Vec<Vec<u32>> {
        let film = self.chip(|chip| chip.film.clone()).into_iter();
        let shown = film.map(|picture| picture[..3].to_vec());
        shown
            .filter(|picture| !self.asked.contains(picture))
            .collect()
    }
}

#[test]
fn the_film_catches_levels_that_are_written_in_view() {
    let mut panel = Panel::new();
    panel.show([1, 2, 3], false);
    assert_eq!(panel.mixed_pictures(), [[1, 0, 0], [1, 2, 0]]);
}

#[test]
fn no_mixed_picture_is_shown_around_single_levels_sleep_and_the_watch() {
    let mut random = crate::random();
    for _ in 0..20 {
        let mut panel = Panel::new();
        for _ in 0..30 {
            match random.u8(..6) {
                0 => panel.doze(),
                1 => panel.change_one(&mut random),
                2 => panel.rig.members[0]
                    .hardware()
                    .set_reset_check_ms([0, 4000][random.usize(..2)]),
                _ => panel.show_random(&mut random),
            }
            panel.expect_last();
        }
        assert_eq!(panel.mixed_pictures(), [[0; 0]; 0]);
    }
}

#[test]
fn nor_when_messages_fail_at_any_byte() {
    let mut random = crate::random();
    for _ in 0..30 {
        let mut panel = Panel::new();
        panel.rig.bus.lock().glitch = Glitch::Random {
            rate: 0.1,
            random: random.fork(),
        };
        for _ in 0..30 {
            panel.show_random(&mut random);
            panel.rig.run_for(random.u64(..100));
        }
        panel.rig.bus.lock().glitch = Glitch::None;
        panel.expect_last();
        assert_eq!(panel.mixed_pictures(), [[0; 0]; 0]);
    }
}

#[test]
fn a_level_is_right_after_a_power_loss_on_either_frame() {
    let mut random = crate::random();
    for (pictures, sleeps) in [(1, false), (2, false), (1, true), (2, true)] {
        let mut panel = Panel::new();
        panel.rig.members[0].hardware().set_reset_check_ms(4000);
        (0..pictures).for_each(|_| panel.show_random(&mut random));
        if sleeps {
            panel.doze();
        }
        panel.chip(Chip::brown_out);
        for _ in 0..3 {
            panel.change_one(&mut random);
            panel.expect_last();
            panel.show_random(&mut random);
            panel.expect_last();
        }
    }
}
