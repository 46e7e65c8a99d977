// SPDX-License-Identifier: GPL-2.0

//! This module models the IS31FL3731, from its datasheet and its application note. Only the picture
//! mode is modelled, and the other modes show noise.

use crate::{
    model::{within, Light, Model, Surroundings, Violation},
    Departure,
};

const FUNCTION: u8 = 0x0b;
const BLINK: usize = 0x12;
const PWM: usize = 0x24;
const FRAME_LEN: usize = 0xb4;

pub struct Is31fl3731 {
    page: Option<u8>,
    frames: [[u8; FRAME_LEN]; 8],
    function: [u8; 256],
    last_value: u8,
}

impl Default for Is31fl3731 {
    fn default() -> Self {
        let mut random = fastrand::Rng::with_seed(3731);
        Self {
            page: None,
            frames: [(); 8].map(|()| std::array::from_fn(|_| random.u8(1..))),
            function: [0; 256],
            last_value: 0,
        }
    }
}

/// Returns the bits of a function register that can be set.
fn mask_of(register: u8) -> Option<u8> {
    match register {
        0x00 | 0x0b => Some(0x1f),
        0x01 => Some(0x07),
        0x02 | 0x08 => Some(0x77),
        0x03 => Some(0x3f),
        0x04 | 0x0c => Some(0xff),
        0x05 => Some(0x2f),
        0x06 | 0x0a => Some(0x01),
        0x09 => Some(0x17),
        0xc2 => Some(0x10),
        _ => None,
    }
}

impl Model for Is31fl3731 {
    fn write(&mut self, register: u8, value: u8, _world: &Surroundings) -> Result<(), Violation> {
        let (index, was_awake) = (usize::from(register), self.is_awake());
        let mut verdict = Ok(());
        self.last_value = value;
        match (self.page.unwrap_or(0), mask_of(register)) {
            _ if register == 0xfd && matches!(value, 0..=7 | FUNCTION) => self.page = Some(value),
            // Unused bits keep what they are given, as frame 8 of Adafruit's library shows.
            (FUNCTION, Some(mask)) => {
                self.function[index] = value;
                verdict = within(mask, register, value).map(drop);
            }
            (frame @ 0..=7, _) if index < FRAME_LEN => {
                self.frames[usize::from(frame)][index] = value
            }
            (page, _) => {
                return Err(format!(
                    "page {page} {register:02X}h does not take {value:02X}h"
                ))
            }
        }
        if self.is_awake() && !was_awake {
            self.leave_shutdown();
        }
        verdict
    }

    fn read(&mut self, register: u8, _world: &Surroundings) -> (u8, Option<Violation>) {
        match self.page {
            // The datasheet does not specify these two values, so the model gives those that would
            // mislead a driver the most.
            _ if register == 0xfd => (self.last_value, None),
            Some(FUNCTION) if register == 0x04 => (self.last_value, None),
            Some(FUNCTION) if register == 0x07 => (self.function[0x01] & 0x0f, None),
            Some(FUNCTION) if register <= 0x0c => (self.peek(FUNCTION, register), None),
            Some(frame @ 0..=7) if usize::from(register) < FRAME_LEN && !self.is_awake() => {
                (self.peek(frame, register), None)
            }
            _ => (0xff, Some(format!("{register:02X}h cannot be read now"))),
        }
    }

    fn light(&self, dot: usize, world: &Surroundings) -> Light {
        let [mode, shown, _, _, _, display, audio, _, _, breath, ..] = self.function;
        let is_still = mode & 0x18 == 0 && audio & 1 == 0 && breath & 0x10 == 0;
        let frame = &self.frames[if is_still { usize::from(shown & 7) } else { 7 }];
        let bit = |first: usize| (frame[first + dot / 8] >> (dot % 8)) & 1 != 0;
        let blinks = display & 0x08 != 0 && bit(BLINK);
        let levels = &if display & 0x20 != 0 {
            &self.frames[0]
        } else {
            frame
        }[PWM..];
        let mut pwm = levels[dot];
        if world.has(Departure::Ghosts) {
            let row = &levels[dot / 16 * 16..][..16];
            pwm = row.iter().fold(pwm, |pwm, level| pwm.max(level / 64));
        }
        if !self.is_awake() || !world.enabled || !bit(0) || blinks || pwm == 0 {
            return Light::default();
        }

        let (peak_ma, share) = (680e3 / world.iset_ohms, f64::from(pwm) / 256.0);
        Light {
            pwm: pwm.into(),
            peak_ma,
            average_ma: share * peak_ma / 10.5,
            share,
            engine: None,
        }
    }

    fn peek(&self, page: u8, register: u8) -> u8 {
        match page {
            FUNCTION => self.function[usize::from(register)],
            frame => self.frames[usize::from(frame)][usize::from(register)],
        }
    }

    fn is_awake(&self) -> bool {
        self.function[0x0a] & 1 != 0
    }

    /// Some on/off and PWM bytes are cleared. The others stay, and so can show their noise.
    fn leave_shutdown(&mut self) {
        for frame in &mut self.frames {
            for index in (1..BLINK)
                .chain(PWM + 1..FRAME_LEN)
                .filter(|index| index % 2 == 1)
            {
                frame[index] = 0;
            }
        }
    }

    fn answers_with_sdb_low(&self) -> bool {
        false
    }

    fn is_read_only(&self, register: u8) -> bool {
        self.page == Some(FUNCTION) && register == 0x07
    }

    fn has_page(&self) -> bool {
        self.page.is_some()
    }
}
