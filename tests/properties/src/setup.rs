// SPDX-License-Identifier: GPL-2.0

//! This module connects the driver's logic to a simulated chip.

use crate::{
    chip::{choose_players, parts, Board, Controls, Faults, Programmer, Properties, Refused},
    picture::{Completion, Dot, LedId, Loops, Pattern, Shadow},
    regcache::{Bus, ChipError, ChipResult, RegisterCache},
    util::Set,
};
use simulator::{Chip, Kind};
use std::{ffi::CStr, time::Duration};

/// A node whose properties are all single cells.
struct Cells<'a>(&'a [(&'a CStr, u32)]);

impl Properties for Cells<'_> {
    fn has(&self, name: &CStr) -> bool {
        self.0.iter().any(|(own, _)| *own == name)
    }

    fn read_cells(&self, name: &CStr, cells: &mut [u32]) -> Option<usize> {
        cells[0] = self.0.iter().find(|(own, _)| *own == name)?.1;
        Some(1)
    }

    fn is_string(&self, _name: &CStr, _value: &CStr) -> bool {
        false
    }

    fn refuse(&self, reason: std::fmt::Arguments<'_>) -> Refused {
        panic!("refused: {reason}")
    }
}

pub struct Wire {
    pub bus: simulator::Bus,
    address: u8,
    pub max_burst: u8,
}

impl Bus for Wire {
    fn max_burst(&self) -> u8 {
        self.max_burst
    }

    fn write(&mut self, first: u8, values: &[u8]) -> ChipResult {
        assert!(values.len() <= self.max_burst.into());
        self.bus
            .write(self.address, &[&[first], values].concat())
            .map_err(|_| ChipError::Bus(-5))
    }

    fn read(&mut self, first: u8, values: &mut [u8]) -> ChipResult {
        let result = self
            .bus
            .write(self.address, &[first])
            .and_then(|()| self.bus.read(self.address, values));
        result.map_err(|_| ChipError::Bus(-5))
    }

    /// Only probe needs it, and these tests start after that.
    fn receive_byte(&mut self) -> ChipResult<Option<u8>> {
        Ok(None)
    }

    fn sleep_ms(&mut self, milliseconds: u32) {
        self.bus.advance(Duration::from_millis(milliseconds.into()));
    }
}

/// Returns a board with no LEDs yet, and the registers that its options set.
pub fn board(kind: Kind, properties: &[(&CStr, u32)]) -> (Board, RegisterCache) {
    let mut parts = parts::ALL.iter();
    let part = parts.find(|part| part.name.to_str() == Ok(&kind.name()));
    let (mut board, mut registers) = Board::new(part.unwrap().chip).unwrap();
    board.configure(&Cells(properties), &mut registers).unwrap();
    (board, registers)
}

/// One chip, alone on its bus.
pub struct Setup {
    pub board: Board,
    pub shadow: Shadow,
    pub programmer: Programmer<Wire>,
    /// The LEDs whose patterns the last update has ended.
    pub ended: Vec<u16>,
}

impl Setup {
    pub fn new(kind: Kind, properties: &[(&CStr, u32)]) -> Self {
        let (board, registers) = board(kind, properties);
        let dots = board.geometry().dot_count();
        let mut bus = simulator::Bus::frozen();
        bus.add(Chip::new(kind, kind.address()));
        let wire = Wire {
            bus,
            address: kind.address(),
            max_burst: u8::MAX,
        };
        Self {
            // The LEDs are added later, so there is room for one on each dot.
            shadow: Shadow::new(dots, dots, board.settings).unwrap(),
            programmer: Programmer::new(&board, wire, registers),
            board,
            ended: Vec::new(),
        }
    }

    pub fn bus(&mut self) -> &mut simulator::Bus {
        &mut self.programmer.bus.bus
    }

    /// Adds a single-colour LED.
    pub fn add_led(&mut self, dot: u16, limit: u8) {
        self.board.add_dot(Dot(dot), u16::MAX, limit);
        self.board.layout.finish_led(self.board.features.full_scale);
    }

    pub fn show(&mut self, led: u16, level: u16) {
        self.shadow
            .show(&self.board.layout, LedId(led), level, |_, cap| cap);
    }

    /// Does what a write to `hw_pattern` does, and returns whether the pattern has got an engine.
    pub fn play(&mut self, led: u16, pattern: Pattern, loops: Loops) -> bool {
        let (layout, now) = (&self.board.layout, self.now());
        self.shadow
            .start_pattern(layout, LedId(led), pattern, Some(loops), now);
        self.show(led, 0);
        choose_players(&self.board, &mut self.shadow, &Set::default(), now);
        self.shadow.engine_of(LedId(led)).is_some()
    }

    pub fn now(&self) -> u64 {
        self.programmer.bus.bus.now().as_millis() as u64
    }

    pub fn chip(&mut self) -> &mut Chip {
        let wire = &mut self.programmer.bus;
        assert_eq!(wire.bus.violations, [""; 0]);
        wire.bus.chip(wire.address)
    }

    pub fn detect(&mut self) -> ChipResult<Faults> {
        let detection = self.board.chip.detection();
        assert_eq!(detection.is_some(), self.chip().kind.dims());
        detection.map_or(Ok(Faults::default()), |detection| {
            self.programmer.detect(&self.board, detection)
        })
    }

    pub fn try_update(&mut self) -> ChipResult {
        let now = self.now();
        let controls = Controls {
            sync_role: None,
            is_blanked: false,
            sleeps: false,
            completion: Completion::Timed,
        };
        let events = self
            .programmer
            .render(&self.board, &mut self.shadow, controls, now);
        self.ended = events
            .unwrap_or_default()
            .ended
            .iter()
            .map(|led| led.0)
            .collect();
        if self.programmer.send(&self.board)? {
            self.shadow.engines.mark_started(now);
        }
        Ok(())
    }

    pub fn update(&mut self) {
        self.try_update().unwrap();
    }
}
