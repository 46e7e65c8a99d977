// SPDX-License-Identifier: GPL-2.0

//! This module models a matrix with PWM and scaling for each dot. A [`Sheet`] has the facts of each
//! part.

use super::pages::{Pages, COMMAND, LOCK};
use crate::{
    model::{rolloff, within, Fault, Light, Model, Surroundings, Sync, Violation},
    Departure,
};
use std::time::Duration;

/// No datasheet gives a minimum test current. This is the highest minimum that every current limit
/// can meet.
const LEAST_TEST_GAIN: u32 = 255;

/// A register of the function page, beyond the configuration and the global current.
pub struct Setting {
    pub register: u8,
    pub default: u8,
    /// The bits that may be set.
    pub mask: u8,
    pub is_readable: bool,
}

/// What a datasheet says. The function page is the last.
pub struct Sheet {
    pub pages: u8,
    pub sw_count: usize,
    pub cs_count: usize,
    pub volts: f64,
    /// One line's scan with its blanking, and the part of that in which it conducts.
    pub line_us: (f64, f64),
    /// The page and the register of a dot's PWM, from its SW and CS.
    pub pwm: fn(usize, usize) -> (usize, usize),
    /// How many pages further its scaling is.
    pub to_scaling: usize,
    /// The global current, the pulls and the results follow it.
    pub configuration: Setting,
    pub settings: &'static [Setting],
    pub results_per_byte: usize,
    pub reset: u8,
    pub id: fn(u8) -> u8,
    /// From the global current and the pulls.
    pub suits_detection: fn(u8, u8) -> bool,
    /// A dot whose scaling is 0 is not tested.
    pub keeps_old_results: bool,
    /// How much longer a scan takes, from the function page. `None` for a code that does not exist.
    pub slowness: fn(&[u8; 256]) -> Option<f64>,
    pub temperature: Option<usize>,
    pub sync: Option<usize>,
}

pub struct Scaled {
    sheet: &'static Sheet,
    address: u8,
    pages: Pages,
    memory: Vec<[u8; 256]>,
    /// Which registers are a dot's.
    is_of_a_dot: Vec<[bool; 256]>,
    results_ready_at: Duration,
    results_are_sound: bool,
    wants_reset: bool,
}

impl Scaled {
    pub fn new(sheet: &'static Sheet, address: u8) -> Self {
        let mut chip = Self {
            sheet,
            address,
            pages: Pages::default(),
            memory: vec![[0; 256]; sheet.pages.into()],
            is_of_a_dot: vec![[false; 256]; sheet.pages.into()],
            results_ready_at: Duration::ZERO,
            results_are_sound: true,
            wants_reset: false,
        };
        for setting in sheet.settings.iter().chain([&sheet.configuration]) {
            chip.function_mut()[usize::from(setting.register)] = setting.default;
        }
        for dot in 0..sheet.sw_count * sheet.cs_count {
            let (page, register) = (sheet.pwm)(dot / sheet.cs_count, dot % sheet.cs_count);
            chip.is_of_a_dot[page][register] = true;
            chip.is_of_a_dot[page + sheet.to_scaling][register] = true;
        }
        chip
    }

    fn function(&self) -> &[u8; 256] {
        self.memory.last().unwrap()
    }

    fn function_mut(&mut self) -> &mut [u8; 256] {
        self.memory.last_mut().unwrap()
    }

    /// Returns the configuration, the global current and the pulls.
    fn controls(&self) -> [u8; 3] {
        [0, 1, 2]
            .map(|offset| self.function()[usize::from(self.sheet.configuration.register) + offset])
    }

    fn pwm_and_scaling(&self, dot: usize) -> (u8, u8) {
        let (page, register) =
            (self.sheet.pwm)(dot / self.sheet.cs_count, dot % self.sheet.cs_count);
        (
            self.memory[page][register],
            self.memory[page + self.sheet.to_scaling][register],
        )
    }

    fn lines(&self) -> usize {
        self.sheet.sw_count - usize::from(self.controls()[0] >> 4)
    }

    fn results_per_line(&self) -> usize {
        self.sheet.cs_count.div_ceil(self.sheet.results_per_byte)
    }

    fn results(&self) -> std::ops::Range<usize> {
        let first = usize::from(self.sheet.configuration.register) + 3;
        first..first + self.sheet.sw_count * self.results_per_line()
    }

    fn scans(&self, world: &Surroundings) -> bool {
        self.is_awake() && world.enabled && (self.sync() != Sync::Input || world.sync_clock)
    }

    fn suits_detection(&self, world: &Surroundings) -> bool {
        let [_, current, pulls] = self.controls();
        self.scans(world) && (self.sheet.suits_detection)(current, pulls)
    }

    fn write_configuration(&mut self, value: u8, world: &Surroundings) -> Result<(), Violation> {
        let Setting { register, mask, .. } = self.sheet.configuration;
        if usize::from(within(mask, register, value)? >> 4) >= self.sheet.sw_count {
            return Err(format!("{value:02X}h selects no number of SW lines"));
        }
        let before = std::mem::replace(&mut self.function_mut()[usize::from(register)], value);
        // Without a return to 00 in between, the old results stay.
        match (before & 6, value & 6) {
            (0 | 6, 2) => self.detect(Fault::Open, world),
            (0 | 6, 4) => self.detect(Fault::Short, world),
            _ => (),
        }
        Ok(())
    }

    fn detect(&mut self, sought: Fault, world: &Surroundings) {
        let sheet = self.sheet;
        // The 3741A's times may be 16% long.
        let line_us = 1.16 * sheet.line_us.0 * (sheet.slowness)(self.function()).unwrap();
        self.results_ready_at =
            world.now + Duration::from_secs_f64(2e-6 * sheet.sw_count as f64 * line_us);
        self.results_are_sound = self.suits_detection(world);

        for dot in 0..sheet.sw_count * sheet.cs_count {
            let (sw, cs) = (dot / sheet.cs_count, dot % sheet.cs_count);
            let (pwm, scaling) = self.pwm_and_scaling(dot);
            if scaling == 0 && sheet.keeps_old_results {
                continue;
            }
            // A dot that does not conduct looks open.
            let gain = u32::from(self.controls()[1]) * u32::from(scaling);
            let conducts = pwm == 0xff && gain >= LEAST_TEST_GAIN && sw < self.lines();
            let found = if conducts {
                world.faults.get(&dot).copied()
            } else {
                Some(Fault::Open)
            };

            let byte =
                self.results().start + sw * self.results_per_line() + cs / sheet.results_per_byte;
            let (byte, bit) = (&mut self.function_mut()[byte], cs % sheet.results_per_byte);
            *byte = *byte & !(1 << bit) | (u8::from(found == Some(sought)) << bit);
        }
    }

    fn write_function(
        &mut self,
        register: u8,
        value: u8,
        world: &Surroundings,
    ) -> Result<(), Violation> {
        let sheet = self.sheet;
        let mask = match sheet
            .settings
            .iter()
            .find(|setting| setting.register == register)
        {
            Some(setting) => setting.mask,
            None if register == sheet.configuration.register => {
                return self.write_configuration(value, world)
            }
            None if register == sheet.configuration.register + 1 => 0xff,
            None if register == sheet.reset && value == 0xae => {
                self.wants_reset = true;
                return Ok(());
            }
            None => {
                return Err(format!(
                    "function {register:02X}h does not take {value:02X}h"
                ))
            }
        };
        let mut function = *self.function();
        function[usize::from(register)] = within(mask, register, value)?;
        (sheet.slowness)(&function).ok_or(format!(
            "{value:02X}h in {register:02X}h gives no PWM frequency"
        ))?;
        *self.function_mut() = function;
        Ok(())
    }

    fn read_function(&self, register: u8, world: &Surroundings) -> (u8, Option<Violation>) {
        let value = self.function()[usize::from(register)];
        let is_result = self.results().contains(&register.into());
        let is_readable = |setting: &Setting| setting.register == register && setting.is_readable;
        let is_control = register.wrapping_sub(self.sheet.configuration.register) < 2;
        let objection = if is_result && world.now < self.results_ready_at {
            "fault bits read before two scans".into()
        } else if is_result && !self.results_are_sound {
            "fault bits read after an unsound detection".into()
        } else if is_result || is_control || self.sheet.settings.iter().any(is_readable) {
            return (value, None);
        } else {
            format!("function {register:02X}h cannot be read")
        };
        (!value, Some(objection))
    }
}

impl Model for Scaled {
    fn addressed(&mut self, register: u8, world: &Surroundings) {
        self.pages.addressed(register, world);
    }

    fn write(&mut self, register: u8, value: u8, world: &Surroundings) -> Result<(), Violation> {
        let (page, index) = (usize::from(self.pages.current()), usize::from(register));
        match register {
            COMMAND | LOCK => self.pages.write(register, value, self.sheet.pages)?,
            _ if self.is_of_a_dot[page][index] => self.memory[page][index] = value,
            _ if page + 1 == self.memory.len() => self.write_function(register, value, world)?,
            _ => return Err(format!("PG{page} {register:02X}h cannot be written")),
        }
        if world.now < self.results_ready_at {
            self.results_are_sound &= self.suits_detection(world);
        }
        Ok(())
    }

    fn read(&mut self, register: u8, world: &Surroundings) -> (u8, Option<Violation>) {
        let (page, index) = (usize::from(self.pages.current()), usize::from(register));
        match register {
            COMMAND | LOCK => (self.pages.read(register, self.is_awake(), world), None),
            _ if self.is_of_a_dot[page][index] && world.has(Departure::DotsReadZero) => (0, None),
            0xfc => ((self.sheet.id)(self.address), None),
            _ if self.is_of_a_dot[page][index] => (self.memory[page][index], None),
            _ if page + 1 == self.memory.len() => self.read_function(register, world),
            _ => (
                0xff,
                Some(format!("PG{page} {register:02X}h cannot be read")),
            ),
        }
    }

    fn light(&self, dot: usize, world: &Surroundings) -> Light {
        let setting = self
            .sheet
            .temperature
            .map_or(0, |register| self.function()[register]);
        let heat = rolloff((setting >> 2) & 3, setting & 3, world.celsius);
        let (pwm, scaling) = self.pwm_and_scaling(dot);
        let gain = f64::from(self.controls()[1]) / 256.0 * f64::from(scaling) / 256.0 * heat;
        if pwm == 0
            || gain == 0.0
            || !self.scans(world)
            || dot / self.sheet.cs_count >= self.lines()
        {
            return Light::default();
        }

        let (line_us, conducting_us) = self.sheet.line_us;
        let duty = match self.lines() {
            1 => 1.0,
            lines => conducting_us / line_us / lines as f64,
        };
        let peak_ma = 1e3 * self.sheet.volts / world.iset_ohms * gain;
        Light {
            pwm: pwm.into(),
            peak_ma,
            average_ma: f64::from(pwm) / 256.0 * peak_ma * duty,
            share: f64::from(pwm) / 256.0 * gain,
            engine: None,
        }
    }

    fn peek(&self, page: u8, register: u8) -> u8 {
        self.memory[usize::from(page)][usize::from(register)]
    }

    fn is_awake(&self) -> bool {
        self.controls()[0] & 1 != 0
    }

    fn is_read_only(&self, register: u8) -> bool {
        self.pages.selected == Some(self.sheet.pages - 1)
            && self.results().contains(&register.into())
    }

    fn wants_reset(&self) -> bool {
        self.wants_reset
    }

    fn has_page(&self) -> bool {
        self.pages.selected.is_some()
    }

    fn sync(&self) -> Sync {
        let code = self
            .sheet
            .sync
            .map_or(0, |register| self.function()[register] >> 6);
        [Sync::Off, Sync::Off, Sync::Input, Sync::Output][usize::from(code)]
    }
}
