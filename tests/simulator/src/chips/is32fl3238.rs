// SPDX-License-Identifier: GPL-2.0

//! This module models the IS32FL3238.

use crate::model::{is_hot, rolloff, within, Fault, Light, Model, Surroundings, Violation};

const OUTPUTS: usize = 18;

pub struct Is32fl3238 {
    registers: [u8; 0x79],
    /// 01h to 48h as of the last update.
    latched: [u8; 4 * OUTPUTS],
    /// 77h was written since it was last read.
    flag_is_fresh: bool,
    wants_reset: bool,
}

impl Default for Is32fl3238 {
    fn default() -> Self {
        Self {
            registers: [0; 0x79],
            latched: [0; 4 * OUTPUTS],
            flag_is_fresh: false,
            wants_reset: false,
        }
    }
}

impl Is32fl3238 {
    fn steps(&self) -> u32 {
        [256, 1024, 4096, 65536][usize::from((self.registers[0] >> 1) & 3)]
    }

    fn write_control(&mut self, value: u8) -> Result<(), Violation> {
        within(0x77, 0, value)?;
        let slowest_oscillator = [7, 5, 3, 1][usize::from((value >> 1) & 3)];
        if value >> 4 > slowest_oscillator {
            return Err(format!(
                "{value:02X}h is a PWM frequency that Table 4 lacks"
            ));
        }
        self.registers[0] = value;
        Ok(())
    }

    fn detect(&mut self, value: u8, world: &Surroundings) {
        let was_detecting = std::mem::replace(&mut self.registers[0x71], value) >= 2;
        if value < 2 || was_detecting {
            return;
        }
        let sought = if value == 3 {
            Fault::Open
        } else {
            Fault::Short
        };
        // The bits between the outputs are undefined.
        self.registers[0x72..=0x76].copy_from_slice(&[0xaa, 0xaa, 0xaa, 0xaa, 0x0a]);
        for output in 0..OUTPUTS {
            // An output that carries too little looks open.
            let conducts = self.light(output, world).peak_ma >= 0.1;
            let found = if conducts {
                world.faults.get(&output).copied()
            } else {
                Some(Fault::Open)
            };
            self.registers[0x72 + output / 4] |=
                u8::from(found == Some(sought)) << (2 * (output % 4));
        }
    }
}

impl Model for Is32fl3238 {
    fn write(&mut self, register: u8, value: u8, world: &Surroundings) -> Result<(), Violation> {
        let index = usize::from(register);
        match register {
            0x00 => self.write_control(value)?,
            0x01..=0x48 | 0x4a..=0x6e | 0x72..=0x76 | 0x78 => self.registers[index] = value,
            0x49 => {
                within(0, register, value)?;
                if world.enabled && self.is_awake() {
                    self.latched.copy_from_slice(&self.registers[0x01..=0x48]);
                }
            }
            0x70 => self.registers[index] = within(0xbf, register, value)?,
            0x71 => self.detect(within(3, register, value)?, world),
            0x77 => {
                let hot = is_hot(within(0xd3, register, value)? & 3, world.celsius);
                self.registers[index] = value & 0xc3 | (u8::from(hot) << 4);
                self.flag_is_fresh = true;
            }
            0x7f if value == 0 => self.wants_reset = true,
            _ => return Err(format!("{register:02X}h does not take {value:02X}h")),
        }
        Ok(())
    }

    fn read(&mut self, register: u8, _world: &Surroundings) -> (u8, Option<Violation>) {
        match register {
            // The flag is valid only after a write to this register. Without that, the model gives
            // the wrong value.
            0x77 if !std::mem::take(&mut self.flag_is_fresh) => {
                (self.peek(0, register) ^ 0x10, None)
            }
            0x00..=0x48 | 0x4a..=0x6e | 0x70..=0x78 => (self.peek(0, register), None),
            _ => (0xff, Some(format!("{register:02X}h cannot be read"))),
        }
    }

    fn light(&self, output: usize, world: &Surroundings) -> Light {
        let steps = self.steps();
        let half = |at: usize| {
            u32::from(u16::from_le_bytes([self.latched[at], self.latched[at + 1]])) % steps
        };
        let is_dc = self.registers[0x78] & (0x20 << (output / 6)) != 0;
        let both_halves = if is_dc {
            2 * steps
        } else {
            half(4 * output) + half(4 * output + 2)
        };

        let scaling = &self.registers[0x4a + 2 * output..][..2];
        let heat = rolloff(
            self.registers[0x77] & 3,
            self.registers[0x77] >> 6,
            world.celsius,
        );
        let gain = f64::from(self.registers[0x6e]) / 256.0
            * (f64::from(scaling[0]) + f64::from(scaling[1]))
            / 512.0
            * heat;
        if !self.is_awake() || !world.enabled || gain == 0.0 || both_halves == 0 {
            return Light::default();
        }

        let kilohms = world.iset_ohms / 1000.0;
        let peak_ma = 2.0 * 81.28 * 0.945 * (kilohms + 283.0) / (kilohms * 283.0) * gain;
        let duty = f64::from(both_halves) / f64::from(2 * steps);
        Light {
            pwm: both_halves / 2,
            peak_ma,
            average_ma: duty * peak_ma,
            share: duty * gain,
            engine: None,
        }
    }

    fn peek(&self, _page: u8, register: u8) -> u8 {
        self.registers[usize::from(register)]
    }

    fn is_awake(&self) -> bool {
        self.registers[0] & 1 != 0
    }

    fn wants_reset(&self) -> bool {
        self.wants_reset
    }

    fn continues_after(&self, register: u8) -> bool {
        // Legal, but a PWM burst that goes on into the scaling is one byte too long.
        register != 0x49
    }
}
