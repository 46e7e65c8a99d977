// SPDX-License-Identifier: GPL-2.0

//! This test runs random operations on a bad bus, and compares the result with a simple model of
//! the interface.

use super::length;
use crate::{budget::dot_microamps, fixture::*};
use fastrand::Rng;
use std::time::Instant;

const SINGLES: usize = 4;
/// The RGB LED comes after the single ones, both as an LED and in its dots.
const LEDS: usize = SINGLES + 1;
const DOTS: usize = SINGLES + 3;
const SLEEP_DELAY: &str = "power/autosuspend_delay_ms";
const CHECK_EVERY: usize = 25;
/// A 3741 needs about 20 messages for a rewrite, so two in three attempts fail. This many fail in a
/// row less than once in a million times.
const MOST_FAILURES: usize = 40;

/// An endless pattern. It mostly holds or rests, so that the timers of eleven chips leave the guest
/// some time.
#[derive(Clone, Copy)]
struct Breath {
    low: u32,
    high: u32,
    fall_ms: u32,
}

/// What the simulator shows on a dot.
#[derive(Clone, Copy, Debug)]
enum Shown {
    Pwm(u32),
    Engine { fall_ms: u32 },
}

/// What one chip should show.
struct Model {
    chip: Controller,
    brightness: [u32; LEDS],
    intensities: [u32; 3],
    has_trigger: [bool; LEDS],
    breath: [Option<Breath>; LEDS],
    global_current: u32,
    /// The value of `supply_max_microamp`.
    budget: u32,
    open_dots: String,
    is_kept_awake: bool,
}

impl Model {
    fn new(kind: Kind) -> Self {
        let name = |index: usize| format!("{}-{index}", kind.name());
        let singles = (0..SINGLES).fold(Controller::new(kind).with_iset(), |chip, dot| {
            chip.led(&name(dot), dot, "")
        });
        let chip = singles.rgb(&name(SINGLES), [4, 5, 6], "");
        Self {
            brightness: [0; LEDS],
            intensities: [chip.full_scale(); 3],
            has_trigger: [false; LEDS],
            breath: [None; LEDS],
            global_current: 255,
            budget: 0,
            open_dots: String::new(),
            is_kept_awake: false,
            chip,
        }
    }

    fn file(&self, index: usize, file: &str) -> String {
        led(&format!("{}-{index}", self.chip.kind.name()), file)
    }

    fn intensity(&self, dot: usize) -> u32 {
        dot.checked_sub(SINGLES)
            .map_or(self.chip.full_scale(), |color| self.intensities[color])
    }

    /// Returns the lowest and the highest level of a dot.
    fn range(&self, dot: usize) -> [u32; 2] {
        let (index, max) = (dot.min(SINGLES), self.chip.full_scale());
        let levels = self.breath[index].map_or([self.brightness[index]; 2], |breath| {
            [breath.low, breath.high]
        });
        levels.map(|level| (level * self.intensity(dot) + max / 2) / max)
    }

    fn operate(&mut self, guest: &Fixture, random: &mut Rng) {
        let (index, max) = (random.usize(..LEDS), self.chip.full_scale());
        let level = |random: &mut Rng| [0, max, random.u32(..=max)][random.usize(..3)];
        match random.u8(..27) {
            0..=7 => self.set_brightness(guest, index, level(random)),
            8..=10 => {
                self.intensities = [(); 3].map(|()| level(random));
                guest.write(
                    &self.file(SINGLES, "multi_intensity"),
                    self.intensities.map(|n| n.to_string()).join(" "),
                );
            }
            11..=13 => self.breathe(guest, index, random),
            14..=16 => self.write_frame(guest, random),
            17 | 18 if self.chip.kind.dims() => {
                self.global_current = random.u32(1..=255);
                guest.write(&self.chip.file("global_current"), self.global_current);
            }
            19..=21 => (0..LEDS).for_each(|index| self.set_brightness(guest, index, 0)),
            22 => guest.write(&self.chip.file(SLEEP_DELAY), random.u8(..20)),
            23 => {
                self.is_kept_awake = random.u8(..4) == 0;
                let control = if self.is_kept_awake { "on" } else { "auto" };
                guest.write(&self.chip.file("power/control"), control);
            }
            24 | 25 => {
                let dots = [0.0, 0.2 + random.f64(), 0.2 + 4.0 * random.f64()][random.usize(..3)];
                self.budget = (dots * dot_microamps(self.chip.kind)) as u32;
                let result = guest.try_set_budget(&self.chip, self.budget);
                assert!(matches!(result, Ok(()) | Err(EIO)), "{result:?}");
            }
            _ if self.chip.kind.dims() => self.detect(guest, random.usize(..DOTS)),
            _ => self.write_frame(guest, random),
        }
    }

    fn set_brightness(&mut self, guest: &Fixture, index: usize, level: u32) {
        guest.write(&self.file(index, "brightness"), level);
        self.brightness[index] = level;
        if level == 0 {
            (self.has_trigger[index], self.breath[index]) = (false, None);
        }
    }

    fn breathe(&mut self, guest: &Fixture, index: usize, random: &mut Rng) {
        let max = self.chip.full_scale();
        if !std::mem::replace(&mut self.has_trigger[index], true) {
            guest.write(&self.file(index, "trigger"), "pattern");
        }
        let high = [max, max, max / 3, random.u32(1..=max)][random.usize(..4)];
        let low = [0, 0, 0, random.u32(..high)][random.usize(..4)];
        // No engine has the last of these times.
        let fall_ms = [210, 420, 840, 1680, 100][random.usize(..5)];
        let (pattern, final_level) = match random.u8(..12) {
            0 => (format!("{low} 210 {high} 0"), Some(high)),
            1 => (format!("{high} 210 {low} 0"), Some(low)),
            2 => (format!("{low} 210 {high} 210"), Some(low)),
            _ => (
                format!("{low} 210 {high} 13440 {high} {fall_ms} {low} 3360"),
                None,
            ),
        };
        // A write to `repeat` starts the old pattern again, so that is removed first.
        guest.write_all([
            (self.file(index, "pattern"), String::new()),
            (
                self.file(index, "repeat"),
                final_level.map_or(-1, |_| 1).to_string(),
            ),
            (self.file(index, "hw_pattern"), pattern),
        ]);

        self.breath[index] = final_level
            .is_none()
            .then_some(Breath { low, high, fall_ms });
        if let Some(level) = final_level {
            eventually("0", || guest.read(&self.file(index, "breathing")));
            self.brightness[index] = level;
        }
    }

    fn write_frame(&mut self, guest: &Fixture, random: &mut Rng) {
        let first = random.usize(..DOTS);
        let levels: Vec<_> = (first..=random.usize(first..DOTS))
            .map(|_| random.u32(..=self.chip.full_scale()))
            .collect();
        let offset = self.chip.samples(&vec![0; first]).len() as u64;
        let result = guest.try_write_at(
            &self.chip.file("frame"),
            offset,
            &self.chip.samples(&levels),
        );
        assert!(matches!(result, Ok(()) | Err(EIO)), "{result:?}");

        for (dot, level) in (first..)
            .zip(levels)
            .filter(|(dot, _)| !self.has_trigger[*dot.min(&SINGLES)])
            .collect::<Vec<_>>()
        {
            if dot < SINGLES {
                self.brightness[dot] = level;
                continue;
            }
            self.intensities = [4, 5, 6].map(|dot| self.range(dot)[0]);
            (self.intensities[dot - SINGLES], self.brightness[SINGLES]) =
                (level, self.chip.full_scale());
        }
    }

    fn detect(&mut self, guest: &Fixture, open: usize) {
        guest.bus().chip(self.chip.address).faults = [(open, Fault::Open)].into();
        match guest.try_write(&self.chip.file("fault_detect"), 1) {
            Ok(()) => self.open_dots = self.chip.kind.dot_name(open),
            Err(errno) => assert_eq!(errno, EIO),
        }
    }

    /// Returns the values that the global current may have, for a picture that would draw this much
    /// at 255. On a 3731, that value scales the levels.
    fn allowed_currents(&self, wanted: u32, draw: impl Fn(u32) -> f64) -> Vec<u32> {
        let budget = f64::from(self.budget);
        // The driver and this model round differently, so both ways are right near the budget.
        let is_near = |&step: &u32| {
            draw(step) <= 1.001 * budget && (step == wanted || draw(step + 1) >= 0.95 * budget)
        };
        if self.budget == 0 || draw(wanted) < 0.999 * budget {
            return vec![wanted];
        }
        (1..=wanted).filter(is_near).collect()
    }

    /// Returns whether an awake chip may show these `dots` at this global `current`.
    fn allows(&self, dots: &[Shown], current: u32) -> bool {
        let (chip, max) = (&self.chip, self.chip.full_scale());
        let mut ranges: Vec<_> = (0..DOTS).map(|dot| self.range(dot)).collect();
        let mut wanted = self.global_current;

        // If an engine plays a dimmed breath, the global current gives all lit dots their peak.
        let on_engine = (0..DOTS).find(|&dot| matches!(dots[dot], Shown::Engine { .. }));
        if let Some(peak) = on_engine
            .map(|dot| ranges[dot][1])
            .filter(|&peak| peak < max)
        {
            if ranges
                .iter()
                .any(|&range| range != [0, 0] && range != [0, peak])
            {
                return false;
            }
            ranges
                .iter_mut()
                .for_each(|range| range[1] = range[1].min(1) * max);
            wanted = ((wanted * peak + max / 2) / max).max(1);
        }
        ranges.resize(dots.len(), [0, 0]);

        let pwm_at = |step: u32, level: u32| {
            let (pwm, factor) = (
                chip.pwm_of(level),
                if chip.kind.dims() { 255 } else { step },
            );
            ((pwm * factor + 127) / 255).max(pwm.min(1))
        };
        let current_at = |step: u32| if chip.kind.dims() { step } else { 255 };
        let draw = |step: u32| {
            let pwm: u32 = ranges[..DOTS]
                .iter()
                .map(|&[_, high]| pwm_at(step, high))
                .sum();
            f64::from(pwm * current_at(step)) / f64::from(chip.pwm_of(max) * 255)
                * dot_microamps(chip.kind)
        };
        let is_right = |step: u32, dot: usize| match (dots[dot], ranges[dot]) {
            (Shown::Pwm(pwm), [low, high]) => {
                (pwm_at(step, low)..=pwm_at(step, high)).contains(&pwm)
            }
            (Shown::Engine { fall_ms }, range) => {
                range == [0, max]
                    && self.breath[dot.min(SINGLES)].is_some_and(|breath| breath.fall_ms == fall_ms)
            }
        };
        let mut steps = self.allowed_currents(wanted, draw).into_iter();
        steps.any(|step| {
            current_at(step) == current && (0..dots.len()).all(|dot| is_right(step, dot))
        })
    }

    /// Returns what the dots show, and the global current if the chip is awake.
    fn observe(&self, guest: &Fixture) -> (Vec<Shown>, Option<u32>) {
        let (page, register) = match self.chip.kind {
            Kind::Is31fl3743a => (2, 0x01),
            Kind::Is32fl3238 => (0, 0x6e),
            Kind::Is31fl3741 | Kind::Is31fl3741a => (4, 0x01),
            Kind::Is31fl3746a => (1, 0x51),
            _ => (3, 0x01),
        };
        let mut bus = guest.bus();
        let simulated = bus.chip(self.chip.address);
        let describe = |light: &Light| match light.engine {
            Some(engine) => Shown::Engine {
                fall_ms: 210 << (simulated.peek(3, 4 * engine - 1) >> 5),
            },
            None => Shown::Pwm(light.pwm),
        };
        let current = || {
            if self.chip.kind.dims() {
                simulated.peek(page, register).into()
            } else {
                255
            }
        };
        (
            simulated.lights().iter().map(describe).collect(),
            simulated.is_awake().then(current),
        )
    }

    /// Waits until `compare` succeeds. The timeout starts again each time that a message to the chip
    /// fails, because on a busy host only a few of the driver's attempts fit into it. So a driver
    /// that has stopped trying still fails after one timeout.
    fn wait_through_failures(&self, guest: &Fixture, compare: impl Fn() -> Result<(), String>) {
        let (first, started) = (guest.bus().log.len(), Instant::now());
        let failures = || {
            let bus = guest.bus();
            let own = bus.log[first..]
                .iter()
                .filter(|message| message.address == self.chip.address);
            own.filter(|message| message.failed).count()
        };
        let mut result = compare();
        while let Err(difference) = &result {
            let before = failures();
            assert!(before < MOST_FAILURES, "{difference}");
            eventually(Ok(()), || {
                result = compare();
                let is_retrying = failures() > before;
                if is_retrying {
                    Ok(())
                } else {
                    result.clone()
                }
            });
        }
        if started.elapsed().as_secs() >= 5 {
            let (kind, time) = (self.chip.kind, started.elapsed());
            println!(
                "{kind:?} was right after {time:.0?} and {} failed messages",
                failures()
            );
        }
    }

    /// The bus stays bad meanwhile, and nothing more is written.
    ///
    /// Returns whether the chip sleeps.
    fn check(&self, guest: &Fixture) -> bool {
        let chip = &self.chip;
        let ranges: Vec<_> = (0..DOTS).map(|dot| self.range(dot)).collect();
        let is_awake = self.is_kept_awake || ranges.iter().any(|&[_, high]| high != 0);
        self.wait_through_failures(guest, || match self.observe(guest) {
            (_, None) if !is_awake => Ok(()),
            (dots, Some(current)) if is_awake && self.allows(&dots, current) => Ok(()),
            (dots, current) => Err(format!(
                "{:?} shows {:?} at {current:?}, for {ranges:?} at {} within {}",
                chip.kind,
                &dots[..DOTS],
                self.global_current,
                self.budget
            )),
        });

        let files = (0..LEDS)
            .map(|index| self.file(index, "brightness"))
            .chain([self.file(SINGLES, "multi_intensity")])
            .chain(chip.kind.dims().then(|| chip.file("open_dots")));
        let colors = self.intensities.map(|n| n.to_string()).join(" ");
        let texts = self
            .brightness
            .iter()
            .map(u32::to_string)
            .chain([colors])
            .chain(chip.kind.dims().then(|| self.open_dots.clone()));
        assert_eq!(guest.read_all(files.collect()), texts.collect::<Vec<_>>());
        !is_awake
    }
}

#[boot_test(Debug, Stress)]
fn with_one_message_in_twenty_failing() {
    let guest = racing_guest();
    let mut models = Kind::ALL.map(Model::new);
    guest.install(&models.each_ref().map(|model| &model.chip));
    guest.write_all(models.iter().map(|model| (model.chip.file(SLEEP_DELAY), 5)));
    let mut sleepers = 0;
    let mut random = Rng::with_seed(simulator::seed());
    guest.bus().log.clear();
    guest.bus().glitch = Glitch::Random {
        rate: 0.05,
        random: random.fork(),
    };

    let operations = length(400, 10_000);
    for count in 1..=operations {
        let index = random.usize(..models.len());
        models[index].operate(&guest, &mut random);
        if count % CHECK_EVERY == 0 {
            sleepers += models.iter().filter(|model| model.check(&guest)).count();
        }
    }

    let bus = guest.bus();
    let failed = bus.log.iter().filter(|message| message.failed).count();
    println!(
        "{operations} operations, {} checks, {sleepers} chips found asleep, {failed} of {} messages failed",
        operations / CHECK_EVERY,
        bus.log.len()
    );
    assert!(failed > operations / 50 && sleepers > operations / 100);
}
