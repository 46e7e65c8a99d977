// SPDX-License-Identifier: GPL-2.0

//! This module simulates a chip on a board: its model, its pins and the defects of its LEDs. It
//! also records what the chip has done.

use crate::{
    chips::eeprom::Eeprom,
    curve::Curve,
    departure::Departure,
    kind::Kind,
    model::{Fault, Light, Model, Surroundings, Sync, Violation},
};
use std::{collections::BTreeMap, time::Duration};

/// How long a chip does not answer after IICRST falls. It is the longest that drivers for real
/// chips wait.
const AFTER_INTERFACE_RESET: Duration = Duration::from_millis(10);

/// The GPIO lines that a chip's pins are on. An unwired pin is tied to its running level.
#[derive(Clone, Copy, Default)]
pub struct Wiring {
    pub vcc: Option<usize>,
    pub sdb: Option<usize>,
    pub iicrst: Option<usize>,
    pub intb: Option<usize>,
}

/// One chip on the bus.
pub struct Chip {
    pub kind: Kind,
    pub address: u8,
    pub wiring: Wiring,
    pub iset_ohms: u32,
    /// The LEDs may draw this much together. More than that after any byte is a violation.
    pub budget_microamps: Option<u32>,
    pub faults: BTreeMap<usize, Fault>,
    pub celsius: f64,
    /// How much longer than the datasheet's the chip's times are.
    pub slowness: f64,
    /// The page lock stays open through messages to other registers. No datasheet promises that.
    pub lock_outlasts_messages: bool,
    pub departure: Option<Departure>,
    /// False while the chip is off the bus. It keeps its state.
    pub is_connected: bool,
    /// The I2C interface hangs until IICRST goes high.
    pub is_wedged: bool,
    /// How often a reset was asked for through the bus.
    pub resets: usize,
    /// The highest peak current that each dot has had.
    pub highest_peak_ma: Vec<f64>,
    /// The lowest and the highest [`Light::share`] that each dot has had.
    pub share_range: Vec<(f64, f64)>,
    /// How often each dot has changed, other than by the course of its engine.
    pub changes: Vec<usize>,
    /// How often a dot has begun to show a steady level, if only for a byte.
    pub times_lit: usize,
    /// From [`Chip::start_film`] on, the PWM values of each picture that was shown, if only for a byte.
    pub film: Vec<Vec<u32>>,
    /// The curve of each dot, from [`Chip::start_curve`] on.
    pub curves: BTreeMap<usize, Curve>,
    /// If set, the highest mean current of the first dots after any byte. A dot that an engine drives
    /// counts at its peak.
    pub highest_microamps: Option<Vec<f64>>,
    /// What the chip has drawn for itself, without its LEDs.
    pub microcoulombs: f64,

    recorded: Vec<Light>,
    model: Box<dyn Model>,
    pointer: u8,
    is_powered: bool,
    is_enabled: bool,
    holds_interface_reset: bool,
    silent_until: Duration,
    /// The driver cannot know yet that the page is lost, so its mistakes are not counted.
    lost_power_silently: bool,
    pub(crate) sync_clock: bool,
    pub(crate) now: Duration,
}

impl Chip {
    pub fn new(kind: Kind, address: u8) -> Self {
        Self {
            kind,
            address,
            wiring: Wiring::default(),
            iset_ohms: kind.iset_ohms(),
            budget_microamps: None,
            faults: BTreeMap::new(),
            celsius: 25.0,
            slowness: 1.0,
            lock_outlasts_messages: false,
            departure: None,
            is_connected: true,
            is_wedged: false,
            resets: 0,
            highest_peak_ma: vec![0.0; kind.dot_count()],
            share_range: vec![(0.0, 0.0); kind.dot_count()],
            changes: vec![0; kind.dot_count()],
            times_lit: 0,
            film: Vec::new(),
            curves: BTreeMap::new(),
            highest_microamps: None,
            microcoulombs: 0.0,
            recorded: vec![Light::default(); kind.dot_count()],
            model: kind.power_on(address),
            pointer: 0,
            is_powered: true,
            is_enabled: true,
            holds_interface_reset: false,
            silent_until: Duration::ZERO,
            lost_power_silently: false,
            sync_clock: false,
            now: Duration::ZERO,
        }
    }

    /// Makes a device that is this memory.
    pub fn eeprom(address: u8, memory: Eeprom) -> Self {
        Self {
            model: Box::new(memory),
            ..Self::new(Kind::Eeprom, address)
        }
    }

    /// Returns whether the device is storing a write, which a cut in its supply would corrupt.
    pub fn is_busy(&self) -> bool {
        self.model.is_busy(self.now)
    }

    /// Splits the chip into its model and what surrounds it.
    fn parts(&mut self) -> (&mut dyn Model, Surroundings<'_>) {
        let faults = &self.faults;
        let world = Surroundings {
            faults,
            ..self.surroundings(&NO_FAULTS)
        };
        (&mut *self.model, world)
    }

    fn surroundings<'a>(&self, faults: &'a BTreeMap<usize, Fault>) -> Surroundings<'a> {
        Surroundings {
            now: self.now,
            iset_ohms: self.iset_ohms.into(),
            enabled: self.is_enabled,
            sync_clock: self.sync_clock,
            celsius: self.celsius,
            slowness: self.slowness,
            lock_outlasts_messages: self.lock_outlasts_messages,
            departure: self.departure,
            faults,
        }
    }

    pub fn light(&self, dot: usize) -> Light {
        self.light_at(dot, self.now)
    }

    /// Returns what a dot shows at `time` if the registers stay as they are.
    pub fn light_at(&self, dot: usize, time: Duration) -> Light {
        self.model.light(
            dot,
            &Surroundings {
                now: time,
                ..self.surroundings(&self.faults)
            },
        )
    }

    pub fn lights(&self) -> Vec<Light> {
        (0..self.kind.dot_count())
            .map(|dot| self.light(dot))
            .collect()
    }

    /// Looks at a register without the bus.
    pub fn peek(&self, page: u8, register: u8) -> u8 {
        self.model.peek(page, register)
    }

    pub fn is_awake(&self) -> bool {
        self.model.is_awake()
    }

    /// Returns what the chip draws for itself, without its LEDs.
    pub fn supply_microamps(&self) -> f64 {
        let [running, in_shutdown, disabled] = self.kind.supply_microamps();
        match (self.is_powered, self.is_enabled, self.is_awake()) {
            (false, _, _) => 0.0,
            (_, false, _) => disabled,
            (_, _, false) => in_shutdown,
            _ => running,
        }
    }

    /// Returns the mean current of all LEDs. A dot that an engine drives counts at its peak.
    pub fn led_microamps(&self) -> f64 {
        let world = self.surroundings(&self.faults);
        let dots = 0..self.kind.dot_count();
        1e3 * dots
            .map(|dot| self.model.supply_ma(dot, &world))
            .sum::<f64>()
    }

    pub(crate) fn check_budget(&self) -> Option<Violation> {
        let budget = self.budget_microamps?;
        let drawn = self.led_microamps();
        (drawn > budget.into()).then(|| format!("the LEDs draw {drawn:.0} uA of {budget}"))
    }

    pub(crate) fn pass_time(&mut self, now: Duration) {
        self.microcoulombs += self.supply_microamps() * now.saturating_sub(self.now).as_secs_f64();
        self.now = now;
        let mut curves = std::mem::take(&mut self.curves);
        for (&dot, curve) in &mut curves {
            curve.extend(now, |time| self.light_at(dot, time).share);
        }
        self.curves = curves;
    }

    pub fn sync(&self) -> Sync {
        self.model.sync()
    }

    /// Returns each time that the engines were started since the last reset.
    pub fn engine_starts(&self) -> &[Duration] {
        self.model.engine_starts()
    }

    /// Drops the supply for a moment, with no sign on the bus.
    pub fn brown_out(&mut self) {
        self.model = self.kind.power_on(self.address);
        self.lost_power_silently = true;
    }

    /// Starts the record of extremes afresh.
    pub fn clear_record(&mut self) {
        let lights = self.lights();
        self.highest_peak_ma = lights.iter().map(|light| light.peak_ma).collect();
        self.share_range = lights
            .iter()
            .map(|light| (light.share, light.share))
            .collect();
        self.changes.fill(0);
        self.recorded = lights;
    }

    /// Starts the film afresh, with the picture that is shown now.
    pub fn start_film(&mut self) {
        self.film = vec![self.picture()];
    }

    /// Starts the curve of `dot` afresh.
    pub fn start_curve(&mut self, dot: usize) {
        self.curves.insert(dot, Curve::new(self.now));
    }

    /// Returns the PWM value of each dot.
    pub fn picture(&self) -> Vec<u32> {
        self.lights().iter().map(|light| light.pwm).collect()
    }

    pub(crate) fn record(&mut self) {
        for (dot, light) in self.lights().into_iter().enumerate() {
            let (low, high) = self.share_range[dot];
            self.share_range[dot] = (low.min(light.share), high.max(light.share));
            self.highest_peak_ma[dot] = self.highest_peak_ma[dot].max(light.peak_ma);

            let setting = |light: Light| (light.peak_ma, light.engine.ok_or(light.pwm));
            let before = std::mem::replace(&mut self.recorded[dot], light);
            self.changes[dot] += usize::from(setting(before) != setting(light));
            let is_lit = |light: Light| light.pwm != 0 && light.engine.is_none();
            self.times_lit += usize::from(is_lit(light) && !is_lit(before));
        }
    }

    /// Returns whether the chip drives a dot with no clock to move its scan on.
    pub(crate) fn is_frozen(&self) -> bool {
        let clocked = Surroundings {
            sync_clock: true,
            ..self.surroundings(&self.faults)
        };
        self.sync() == Sync::Input
            && !self.sync_clock
            && (0..self.kind.dot_count()).any(|dot| self.model.light(dot, &clocked).peak_ma > 0.0)
    }

    /// Takes the present levels of the lines. They may have changed as early as `since`.
    pub(crate) fn follow_lines(&mut self, lines: &[bool], since: Duration) {
        let level = |pin: Option<usize>, unwired| pin.map_or(unwired, |line| lines[line]);
        self.is_powered = level(self.wiring.vcc, true);
        let was_enabled = std::mem::replace(&mut self.is_enabled, level(self.wiring.sdb, true));
        if self.is_enabled && !was_enabled {
            self.model.leave_shutdown();
        }
        if self.holds_interface_reset {
            self.silent_until = since + AFTER_INTERFACE_RESET;
        }
        self.holds_interface_reset = level(self.wiring.iicrst, false);
        self.is_wedged &= !self.holds_interface_reset;
        if !self.is_powered {
            self.model = self.kind.power_on(self.address);
        }
    }

    pub(crate) fn answers(&self) -> bool {
        let is_deaf = self.holds_interface_reset || self.now < self.silent_until;
        let is_on = self.is_powered && (self.is_enabled || self.model.answers_with_sdb_low());
        self.is_connected && is_on && !is_deaf && !self.is_wedged && !self.is_busy()
    }

    pub(crate) fn interrupts(&mut self) -> bool {
        let (model, world) = self.parts();
        model.interrupts(&world)
    }

    /// Takes the bytes of a write: the register address, then its values.
    pub(crate) fn write(&mut self, bytes: &[u8]) -> Vec<Violation> {
        let mut violations = Vec::new();
        let Some((&first, values)) = bytes.split_first() else {
            return violations;
        };
        self.pointer = first;
        let (model, world) = self.parts();
        model.addressed(first, &world);

        let mut overload = None;
        for (index, &value) in values.iter().enumerate() {
            let register = self.pointer;
            let (model, world) = self.parts();
            if index > 0 && !model.continues_after(register.wrapping_sub(1)) {
                violations.push(format!("a burst runs on into {register:02X}h"));
            }
            if !model.has_page() && register < 0xf0 {
                violations.push(format!(
                    "{register:02X}h written before any page is selected"
                ));
            }
            // Probe writes up to two values to read-only registers, to tell the chip from a memory.
            // A longer write that reaches one has overrun its block, or has missed its page.
            if values.len() > 2 || !model.is_read_only(register) {
                violations.extend(model.write(register, value, &world).err());
            }
            self.finish_byte();
            overload = overload.or_else(|| self.check_budget());
        }
        let mut violations = self.excuse(violations);
        violations.extend(overload);
        violations
    }

    pub(crate) fn read(&mut self, bytes: &mut [u8]) -> Vec<Violation> {
        let mut violations = Vec::new();
        if bytes.len() > 1 && !self.model.reads_in_bursts() {
            violations.push("a read goes on to the next register".into());
        }
        for byte in bytes {
            let register = self.pointer;
            let (model, world) = self.parts();
            let (value, violation) = model.read(register, &world);
            *byte = value;
            violations.extend(violation);
            self.finish_byte();
        }
        self.excuse(violations)
    }

    fn finish_byte(&mut self) {
        self.pointer = self.pointer.wrapping_add(1);
        if self.model.wants_reset() {
            self.model = self.kind.power_on(self.address);
            self.resets += 1;
            self.silent_until = self.now + self.kind.reset_time();
        }
        let next = self.film.last().map(|_| self.picture());
        let next = next.filter(|next| self.film.last() != Some(next));
        self.film.extend(next);
        if let Some(mut highest) = self.highest_microamps.take() {
            let world = self.surroundings(&self.faults);
            for (dot, highest) in highest.iter_mut().enumerate() {
                *highest = highest.max(1e3 * self.model.supply_ma(dot, &world));
            }
            self.highest_microamps = Some(highest);
        }
    }

    fn excuse(&mut self, violations: Vec<Violation>) -> Vec<Violation> {
        self.lost_power_silently &= !self.model.is_awake();
        if self.lost_power_silently {
            Vec::new()
        } else {
            violations
        }
    }
}

static NO_FAULTS: BTreeMap<usize, Fault> = BTreeMap::new();
