// SPDX-License-Identifier: GPL-2.0

//! This module models the chips of 12 by 16 cells. A dot is one cell. On the 3736 only every second
//! cell is used, and on a 3738 a dot is four cells.

use super::{
    engine::Engine,
    pages::{Pages, COMMAND, LOCK},
};
use crate::{
    model::{within, Fault, Light, Model, Surroundings, Sync, Violation},
    Departure::*,
};
use std::time::Duration;

const DUTY: f64 = 1.0 / 12.75;
const TWO_SCANS: f64 = 3.264e-3;
const AUTO_CLEAR: Duration = Duration::from_millis(8);

const SSD: u8 = 1 << 0;
const B_EN: u8 = 1 << 1;
const OSD: u8 = 1 << 2;

#[derive(Clone, Copy, PartialEq)]
pub enum Variant {
    Is3733b,
    Is3733,
    Is3736,
    Is3738,
}

/// How far the start-up flow of the engines has come.
#[derive(Clone, Copy, PartialEq)]
enum Flow {
    Idle,
    Cleared,
    Enabled,
}

struct Detection {
    ready_at: Duration,
    is_sound: bool,
}

pub struct Is31fl373x {
    variant: Variant,
    pages: Pages,
    /// On/off, open and short.
    control: [u8; 0x48],
    pwm: [u8; 0xc0],
    modes: [u8; 0xc0],
    function: [u8; 0x11],
    /// The engines' registers as of the last write to 0Eh.
    latched: [u8; 12],
    flow: Flow,
    started: [Duration; 3],
    /// The engines that had dots when B_EN was last cleared.
    had_dots: [bool; 3],
    /// When each cell last selected an engine.
    joined: [Duration; 0xc0],
    starts: Vec<Duration>,
    reported: [bool; 3],
    mask: u8,
    status: u8,
    interrupt_since: Option<Duration>,
    detection: Option<Detection>,
    wants_reset: bool,
}

impl Is31fl373x {
    pub fn new(variant: Variant) -> Self {
        Self {
            variant,
            pages: Pages::default(),
            control: [0; 0x48],
            pwm: [0; 0xc0],
            modes: [0; 0xc0],
            function: [0; 0x11],
            latched: [0; 12],
            flow: Flow::Idle,
            started: [Duration::ZERO; 3],
            had_dots: [false; 3],
            joined: [Duration::ZERO; 0xc0],
            starts: Vec::new(),
            reported: [false; 3],
            mask: 0,
            status: 0,
            interrupt_since: None,
            detection: None,
            wants_reset: false,
        }
    }

    /// Returns the cells of a dot, as `16 * row + column`.
    fn cells(&self, dot: usize) -> Vec<usize> {
        match self.variant {
            Variant::Is3738 => {
                let corner = 16 * (2 * (dot / 8)) + 2 * (dot % 8);
                vec![corner, corner + 1, corner + 16, corner + 17]
            }
            Variant::Is3736 => vec![2 * dot],
            _ => vec![dot],
        }
    }

    fn dot_count(&self) -> usize {
        match self.variant {
            Variant::Is3738 => 48,
            Variant::Is3736 => 96,
            _ => 192,
        }
    }

    fn is_3738(&self) -> bool {
        self.variant == Variant::Is3738
    }

    fn is_on(&self, cell: usize) -> bool {
        self.control[cell / 8] & (1 << (cell % 8)) != 0
    }

    fn frequency_code(&self) -> u8 {
        (self.function[0] >> 3) & 7
    }

    /// Returns how much longer than at 8.4 kHz all times are.
    fn time_factor(&self) -> f64 {
        [1.0, 2.0, 1.0 / 3.0, 4.0, 8.0][usize::from(self.frequency_code())]
    }

    fn engine(&self, index: usize, world: &Surroundings) -> Engine {
        Engine::decode(
            &self.latched[4 * index..][..4],
            0.21 * self.time_factor() * world.slowness,
        )
    }

    fn scans(&self, world: &Surroundings) -> bool {
        self.is_awake() && world.enabled && (self.sync() != Sync::Input || world.sync_clock)
    }

    /// A pull resistor may carry as much as the test current.
    fn suits_detection(&self, world: &Surroundings) -> bool {
        self.scans(world) && self.function[1] == 1 && self.function[0x0f..=0x10] == [0, 0]
    }

    fn elapsed(&self, index: usize, world: &Surroundings) -> f64 {
        world.now.saturating_sub(self.started[index]).as_secs_f64()
    }

    /// Returns the duty that an engine gives a cell.
    fn breath(&self, index: usize, cell: usize, world: &Surroundings) -> u8 {
        let mut elapsed = self.elapsed(index, world);
        if world.has(JoinerStartsAfresh) {
            elapsed = elapsed.min(world.now.saturating_sub(self.joined[cell]).as_secs_f64());
        }
        let duty = self.engine(index, world).duty(elapsed);
        if world.has(PwmScalesBreath) {
            return (u32::from(duty) * u32::from(self.pwm[cell]) / 255) as u8;
        }
        if world.has(PwmScalesHalfOfBreath) {
            return (u32::from(duty) * (255 + u32::from(self.pwm[cell])) / 510) as u8;
        }
        duty
    }

    /// Lets time pass for the interrupt status.
    fn advance(&mut self, world: &Surroundings) {
        for index in 0..3 {
            let engine = self.engine(index, world);
            let lead = if world.has(InterruptsEarly) {
                engine.fall_time()
            } else {
                0.0
            };
            let report = engine.report_time();
            let is_done = report.is_some_and(|report| self.elapsed(index, world) + lead >= report);
            if self.function[0] & B_EN != 0 && is_done && !self.reported[index] {
                self.reported[index] = true;
                self.status |= 4 << index;
            }
        }

        let enabled = self.mask & 3 | if self.mask & 4 != 0 { 0x1c } else { 0 };
        if self.status & enabled == 0 {
            self.interrupt_since = None;
        } else if world.now > *self.interrupt_since.get_or_insert(world.now) + AUTO_CLEAR
            && self.mask & 8 != 0
        {
            (self.status, self.interrupt_since) = (0, None);
        }
    }

    fn restart_engines(&mut self, world: &Surroundings) {
        for index in 0..3 {
            if !(world.has(EnginesStartAlone) && self.had_dots[index]) {
                (self.started[index], self.reported[index]) = (world.now, false);
            }
        }
    }

    fn write_configuration(&mut self, value: u8, world: &Surroundings) -> Result<(), Violation> {
        within(
            if self.variant == Variant::Is3733b {
                0xff
            } else {
                0xc7
            },
            0,
            value,
        )?;
        if (value >> 3) & 7 > 4 {
            return Err(format!("{value:02X}h selects no PWM frequency"));
        }
        let rising = value & !std::mem::replace(&mut self.function[0], value);

        if value & B_EN == 0 {
            self.flow = Flow::Cleared;
            self.had_dots = [1, 2, 3].map(|engine| self.modes.contains(&engine));
        } else if rising & B_EN != 0 {
            // The engines start at once, but on what was latched before.
            self.restart_engines(world);
            if self.flow == Flow::Cleared {
                self.flow = Flow::Enabled;
            }
        }
        if rising & OSD != 0 {
            self.detect(world);
        }
        Ok(())
    }

    fn latch(&mut self, value: u8, world: &Surroundings) -> Result<(), Violation> {
        within(0, 0x0e, value)?;
        if std::mem::replace(&mut self.flow, Flow::Idle) != Flow::Enabled {
            return Err("0Eh written out of order: timings, clear B_EN, set B_EN, then 0Eh".into());
        }
        for registers in self.function[2..14].chunks(4) {
            Engine::check(registers, self.frequency_code() == 2)?;
        }
        self.latched.copy_from_slice(&self.function[2..14]);
        self.restart_engines(world);
        self.starts.push(world.now);
        Ok(())
    }

    fn detect(&mut self, world: &Surroundings) {
        let wait = Duration::from_secs_f64(TWO_SCANS * self.time_factor().max(1.0));
        self.detection = Some(Detection {
            ready_at: world.now + wait,
            is_sound: self.suits_detection(world),
        });

        for dot in 0..self.dot_count() {
            let cells = self.cells(dot);
            if !cells.iter().all(|&cell| self.is_on(cell)) {
                continue;
            }
            // On real chips, dark dots have passed the test even where no LED was fitted.
            let is_full = |&cell: &usize| self.pwm[cell] == 0xff && self.modes[cell] == 0;
            let conducts = cells.iter().all(is_full);
            // A 3738 reports in the second cell of a dot.
            let cell = cells[usize::from(self.is_3738() && !world.has(ReportsInFirstCell))];
            let seen = if world.has(NeedsMoreTestCurrent) {
                Some(&Fault::Open)
            } else {
                world.faults.get(&dot)
            };
            for (fault, base, flag) in [(Fault::Open, 0x18, 1), (Fault::Short, 0x30, 2)] {
                let found = conducts && seen == Some(&fault);
                let byte = &mut self.control[base + cell / 8];
                *byte = *byte & !(1 << (cell % 8)) | (u8::from(found) << (cell % 8));
                self.status |= if found { flag } else { 0 };
            }
        }
    }

    fn read_result(&self, register: u8, world: &Surroundings) -> (u8, Option<Violation>) {
        let value = self.control[usize::from(register)];
        match &self.detection {
            Some(detection) if world.now < detection.ready_at => {
                (!value, Some("fault bits read before two scans".into()))
            }
            Some(detection) if !detection.is_sound => (
                !value,
                Some("fault bits read after an unsound detection".into()),
            ),
            _ => (value, None),
        }
    }
}

impl Model for Is31fl373x {
    fn addressed(&mut self, register: u8, world: &Surroundings) {
        self.pages.addressed(register, world);
    }

    fn write(&mut self, register: u8, value: u8, world: &Surroundings) -> Result<(), Violation> {
        self.advance(world);
        let (index, is_3736) = (usize::from(register), self.variant == Variant::Is3736);
        match (self.pages.current(), register) {
            (_, COMMAND | LOCK) => self.pages.write(register, value, 4)?,
            (_, 0xf0) => self.mask = within(0x0f, register, value)?,
            (1 | 2, 0xbf) if is_3736 => return Err("the 3736 has no BFh".into()),
            (1 | 2, 0x00..=0xbf) if is_3736 && register % 2 == 1 => _ = within(0, register, value)?,
            (0, 0x00..=0x17) if is_3736 => self.control[index] = within(0x55, register, value)?,
            (0, 0x00..=0x17) => self.control[index] = value,
            (1, 0x00..=0xbf) => self.pwm[index] = value,
            (2, 0x00..=0xbf) => {
                let mode = within(3, register, value)?;
                if std::mem::replace(&mut self.modes[index], mode) != mode {
                    self.joined[index] = world.now;
                }
            }
            (3, 0x00) => self.write_configuration(value, world)?,
            (3, 0x01) => self.function[1] = value,
            (3, 0x02..=0x0d) => (self.function[index], self.flow) = (value, Flow::Idle),
            (3, 0x0e) => self.latch(value, world)?,
            (3, 0x0f..=0x10) => self.function[index] = within(7, register, value)?,
            (page, _) => return Err(format!("PG{page} {register:02X}h cannot be written")),
        }

        let still_sound = self.suits_detection(world);
        if let Some(detection) = self
            .detection
            .as_mut()
            .filter(|detection| world.now < detection.ready_at)
        {
            detection.is_sound &= still_sound;
        }
        Ok(())
    }

    fn read(&mut self, register: u8, world: &Surroundings) -> (u8, Option<Violation>) {
        self.advance(world);
        let in_3738_gap = self.is_3738() && matches!(register, 0x2e | 0x2f | 0x46 | 0x47);
        match (self.pages.current(), register) {
            (_, COMMAND | LOCK) => (self.pages.read(register, self.is_awake(), world), None),
            (_, 0xf1) => (std::mem::take(&mut self.status), None),
            (0, 0x18..=0x47) if !in_3738_gap => self.read_result(register, world),
            (3, 0x11) => {
                self.wants_reset = true;
                (0, None)
            }
            (page, _) => (
                0xff,
                Some(format!("PG{page} {register:02X}h cannot be read")),
            ),
        }
    }

    fn light(&self, dot: usize, world: &Surroundings) -> Light {
        let cells = self.cells(dot);
        let cell_ma = 840e3 / world.iset_ohms;
        let global = f64::from(self.function[1]) / 256.0;
        if !self.scans(world) || global == 0.0 {
            return Light::default();
        }

        let engine_of = |cell: usize| {
            Some(self.modes[cell]).filter(|&mode| mode != 0 && self.function[0] & B_EN != 0)
        };
        let lit = || cells.iter().copied().filter(|&cell| self.is_on(cell));
        let pwm: u32 = lit()
            .map(|cell| match engine_of(cell) {
                Some(engine) => self.breath(usize::from(engine) - 1, cell, world),
                None => self.pwm[cell],
            })
            .map(u32::from)
            .sum();
        let engine = engine_of(cells[0]).filter(|&engine| {
            cells
                .iter()
                .all(|&cell| self.is_on(cell) && self.modes[cell] == engine)
        });
        let is_tested = self.function[0] & OSD != 0 && lit().next().is_some();
        if pwm == 0 && engine.is_none() && !is_tested {
            return Light::default();
        }

        Light {
            pwm,
            // The two columns of a 3738's dot conduct together, and its two rows in turn.
            peak_ma: cell_ma * global * if self.is_3738() { 2.0 } else { 1.0 },
            average_ma: f64::from(pwm) / 256.0 * cell_ma * global * DUTY,
            share: f64::from(pwm) / 256.0 * global / cells.len() as f64,
            engine,
        }
    }

    fn supply_ma(&self, dot: usize, world: &Surroundings) -> f64 {
        if !self.scans(world) {
            return 0.0;
        }
        let has_engine = |cell: usize| self.modes[cell] != 0 && self.function[0] & B_EN != 0;
        let lit = self.cells(dot).into_iter().filter(|&cell| self.is_on(cell));
        let pwm: f64 = lit
            .map(|cell| {
                f64::from(if has_engine(cell) {
                    255
                } else {
                    self.pwm[cell]
                })
            })
            .sum();
        pwm / 256.0 * 840e3 / world.iset_ohms * f64::from(self.function[1]) / 256.0 * DUTY
    }

    fn peek(&self, page: u8, register: u8) -> u8 {
        let index = usize::from(register);
        match (page, register) {
            (_, 0xf0) => self.mask,
            (0, _) => self.control[index],
            (1, _) => self.pwm[index],
            (2, _) => self.modes[index],
            _ => self.function[index],
        }
    }

    fn is_awake(&self) -> bool {
        self.function[0] & SSD != 0
    }

    fn wants_reset(&self) -> bool {
        self.wants_reset
    }

    fn has_page(&self) -> bool {
        self.pages.selected.is_some()
    }

    fn is_read_only(&self, register: u8) -> bool {
        // A write to the first of them would be a burst that has overrun the on/off registers.
        self.pages.selected == Some(0) && (0x19..=0x47).contains(&register)
    }

    fn reads_in_bursts(&self) -> bool {
        false
    }

    fn sync(&self) -> Sync {
        [Sync::Off, Sync::Output, Sync::Input, Sync::Off][usize::from(self.function[0] >> 6)]
    }

    fn interrupts(&mut self, world: &Surroundings) -> bool {
        self.advance(world);
        self.interrupt_since.is_some()
    }

    fn engine_starts(&self) -> &[Duration] {
        &self.starts
    }
}
