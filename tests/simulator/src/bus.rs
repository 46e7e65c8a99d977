// SPDX-License-Identifier: GPL-2.0

//! This module simulates the I2C bus, with the chips on it and the GPIO and SYNC lines between
//! them.

use crate::{chip::Chip, model::Sync};
use std::{
    sync::{Arc, Mutex, MutexGuard, TryLockError},
    time::{Duration, Instant},
};

pub const LINE_COUNT: usize = 8;

/// A byte was not acknowledged.
#[derive(Debug, PartialEq, Eq)]
pub struct Nak;

/// Which messages fail.
#[derive(Clone, Default)]
pub enum Glitch {
    #[default]
    None,
    /// One message, `after` this many good ones. The chip takes at most `taken` bytes of it, which
    /// may be all: an acknowledge can be lost too.
    Once { after: usize, taken: usize },
    /// All, `after` this many good ones.
    From { after: usize },
    /// Each message with this probability, at a random byte.
    Random { rate: f64, random: fastrand::Rng },
    /// No message fails. But `after` this many messages, the chip to which the next one goes loses
    /// power just before it.
    BrownOut { after: usize },
}

/// One message as it went over the wire.
#[derive(Clone, Debug)]
pub struct Message {
    /// When its last bit passed.
    pub time: Duration,
    pub address: u8,
    pub is_read: bool,
    pub bytes: Vec<u8>,
    pub failed: bool,
}

/// Everything that is simulated.
pub struct Bus {
    chips: Vec<Chip>,
    lines: [bool; LINE_COUNT],
    /// `None` while time only passes through [`Bus::advance`].
    epoch: Option<Instant>,
    offset: Duration,
    pub glitch: Glitch,
    /// Lines that something other than a chip holds low.
    pub stuck_low: Vec<usize>,
    /// The line that switches the supply of INTB's pull-up, if one does.
    pub pull_up_supply: Option<usize>,
    /// The last time at which the levels of the lines were known. A change is assumed to have
    /// happened at that time.
    pub(crate) lines_seen: Option<Duration>,
    /// With a clock, a message takes nine periods for each byte.
    pub clock_hz: Option<u32>,
    /// While set, no message completes.
    pub is_held: bool,
    /// A message is waiting for the hold to end.
    pub is_waiting: bool,
    /// Whether the chips keep their record of extremes. It costs time on each message.
    pub records_light: bool,
    pub log: Vec<Message>,
    pub violations: Vec<String>,
}

impl Bus {
    /// Makes a bus on which time stands still until [`Bus::advance`].
    pub fn frozen() -> Self {
        Self {
            chips: Vec::new(),
            lines: [false; LINE_COUNT],
            epoch: None,
            offset: Duration::ZERO,
            glitch: Glitch::None,
            stuck_low: Vec::new(),
            pull_up_supply: None,
            lines_seen: None,
            clock_hz: None,
            is_held: false,
            is_waiting: false,
            records_light: true,
            log: Vec::new(),
            violations: Vec::new(),
        }
    }

    pub fn real_time() -> Self {
        Self {
            epoch: Some(Instant::now()),
            ..Self::frozen()
        }
    }

    /// Removes the chips and all settings. The lines stay, as the guest still drives them.
    pub fn clear(&mut self) {
        *self = Self {
            lines: self.lines,
            epoch: self.epoch,
            lines_seen: self.lines_seen,
            ..Self::frozen()
        };
    }

    pub fn now(&self) -> Duration {
        self.epoch.map_or(Duration::ZERO, |epoch| epoch.elapsed()) + self.offset
    }

    pub fn advance(&mut self, time: Duration) {
        self.offset += time;
    }

    pub fn add(&mut self, mut chip: Chip) {
        assert!(
            self.chips.iter().all(|other| other.address != chip.address),
            "two chips at {:#04x}",
            chip.address
        );
        chip.follow_lines(&self.lines, self.now());
        chip.now = self.now();
        self.chips.push(chip);
    }

    /// Returns the chips as they are at this moment.
    pub fn chips(&mut self) -> &mut [Chip] {
        let now = self.now();
        let sync_clock = self
            .chips
            .iter()
            .any(|chip| chip.sync() == Sync::Output && chip.is_awake());
        for chip in &mut self.chips {
            chip.pass_time(now);
            chip.sync_clock = sync_clock;
        }
        &mut self.chips
    }

    pub fn find(&mut self, address: u8) -> Option<&mut Chip> {
        self.chips().iter_mut().find(|chip| chip.address == address)
    }

    pub fn chip(&mut self, address: u8) -> &mut Chip {
        self.find(address)
            .unwrap_or_else(|| panic!("no chip at {address:#04x}"))
    }

    pub fn line(&self, line: usize) -> bool {
        self.lines[line]
    }

    pub fn drive_line(&mut self, line: usize, level: bool) {
        let (frozen, since) = (self.frozen_scans(), self.lines_seen.unwrap_or(self.now()));
        self.lines[line] = level;
        for chip in &mut self.chips {
            chip.follow_lines(&self.lines, since);
            let overload = chip.check_budget();
            let named = overload.map(|text| format!("{:#04x}: {text}", chip.address));
            self.violations.extend(named);
        }
        self.report_new_frozen_scans(&frozen);
        self.record();
    }

    /// Returns the level of an open-drain line with a pull-up.
    pub fn interrupt_level(&mut self, line: usize) -> bool {
        let pulled = self
            .chips()
            .iter_mut()
            .any(|chip| chip.wiring.intb == Some(line) && chip.interrupts());
        let is_pulled_up = self.pull_up_supply.is_none_or(|supply| self.lines[supply]);
        is_pulled_up && !pulled && !self.stuck_low.contains(&line)
    }

    /// Returns the bytes in the log, with the address byte of each message.
    pub fn wire_bytes(&self) -> usize {
        self.log.iter().map(|message| 1 + message.bytes.len()).sum()
    }

    /// Returns how long a message of `len` bytes after the address occupies the wire.
    pub fn wire_time(&self, len: usize) -> Duration {
        self.clock_hz.map_or(Duration::ZERO, |hz| {
            Duration::from_secs_f64(9.0 * (1 + len) as f64 / f64::from(hz))
        })
    }

    pub fn write(&mut self, address: u8, bytes: &[u8]) -> Result<(), Nak> {
        self.transfer(address, false, &mut bytes.to_vec())
    }

    pub fn read(&mut self, address: u8, bytes: &mut [u8]) -> Result<(), Nak> {
        self.transfer(address, true, bytes)
    }

    fn transfer(&mut self, address: u8, is_read: bool, bytes: &mut [u8]) -> Result<(), Nak> {
        if let Glitch::BrownOut { after: 0 } = self.glitch {
            self.glitch = Glitch::None;
            self.chip(address).brown_out();
        }
        let cut = self.next_cut(bytes.len());
        let clock_ran = self.chips.iter().any(|chip| chip.sync() == Sync::Output);
        let frozen = self.frozen_scans();
        let mut taken = 0;
        let mut failed = true;

        if let Some(chip) = self.find(address).filter(|chip| chip.answers()) {
            (taken, failed) = (cut.unwrap_or(bytes.len()), cut.is_some());
            let was_input = chip.sync() == Sync::Input;
            let mut violations = if is_read {
                chip.read(&mut bytes[..taken])
            } else {
                chip.write(&bytes[..taken])
            };
            if clock_ran && !was_input && chip.sync() == Sync::Input {
                violations.push("became a clock input while a clock output was on".into());
            }
            self.violations.extend(
                violations
                    .iter()
                    .map(|violation| format!("{address:#04x}: {violation}")),
            );
            self.report_new_frozen_scans(&frozen);
            self.record();
        }

        let (time, bytes) = (self.now(), bytes[..taken].to_vec());
        self.log.push(Message {
            time,
            address,
            is_read,
            bytes,
            failed,
        });
        if failed {
            Err(Nak)
        } else {
            Ok(())
        }
    }

    fn frozen_scans(&mut self) -> Vec<u8> {
        let frozen = self.chips().iter().filter(|chip| chip.is_frozen());
        frozen.map(|chip| chip.address).collect()
    }

    /// No datasheet says what an input does without a clock. At worst, it burns one row.
    fn report_new_frozen_scans(&mut self, earlier: &[u8]) {
        for address in self.frozen_scans() {
            if !earlier.contains(&address) {
                self.violations
                    .push(format!("{address:#04x}: drives its LEDs on a dead clock"));
            }
        }
    }

    /// Returns after how many bytes the next message fails, if it does.
    fn next_cut(&mut self, len: usize) -> Option<usize> {
        match &mut self.glitch {
            Glitch::None => None,
            &mut Glitch::Once { after: 0, taken } => {
                self.glitch = Glitch::None;
                Some(taken.min(len))
            }
            Glitch::From { after: 0 } => Some(0),
            Glitch::Once { after, .. } | Glitch::From { after } | Glitch::BrownOut { after } => {
                *after -= 1;
                None
            }
            Glitch::Random { rate, random } => {
                (random.f64() < *rate).then(|| random.usize(0..=len))
            }
        }
    }

    fn record(&mut self) {
        if self.records_light {
            self.chips().iter_mut().for_each(Chip::record);
        }
    }
}

/// A bus that a test and the threads that serve QEMU use together.
#[derive(Clone)]
pub struct SharedBus(Arc<Mutex<Bus>>);

impl SharedBus {
    pub fn new(bus: Bus) -> Self {
        Self(Arc::new(Mutex::new(bus)))
    }

    /// A test that panics while it holds the bus must not take the servers down with it.
    pub fn lock(&self) -> MutexGuard<'_, Bus> {
        // No thread holds the lock for long. So polling with a timeout turns a deadlock in a test
        // into a failure.
        let start = Instant::now();
        loop {
            match self.0.try_lock() {
                Ok(bus) => return bus,
                Err(TryLockError::Poisoned(bus)) => return bus.into_inner(),
                Err(TryLockError::WouldBlock) => std::thread::yield_now(),
            }
            assert!(
                start.elapsed() < Duration::from_secs(30),
                "the bus is deadlocked"
            );
        }
    }
}
