// SPDX-License-Identifier: GPL-2.0

//! Joins the driver's logic to a simulated chip.

use crate::{
    chip::PARTS,
    model::{
        board::Board,
        link::{Bus, ChipError, ChipResult},
        programmer::Programmer,
        properties::{Properties, Refused},
        shadow::Shadow,
    },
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

    fn sleep_ms(&mut self, milliseconds: u32) {
        self.bus.advance(Duration::from_millis(milliseconds.into()));
    }
}

/// A board with no LEDs yet.
pub struct Setup {
    pub board: Board,
    pub shadow: Shadow,
    pub programmer: Programmer,
    pub wire: Wire,
}

impl Setup {
    pub fn new(kind: Kind, properties: &[(&CStr, u32)]) -> Self {
        let chip = PARTS
            .iter()
            .find(|part| part.name.to_str() == Ok(&kind.name()))
            .unwrap()
            .chip;
        let mut programmer = Programmer::default();
        let features = chip
            .configure(&Cells(properties), &mut programmer.registers)
            .unwrap();
        let mut bus = simulator::Bus::frozen();
        bus.add(Chip::new(kind, kind.address()));
        Self {
            board: Board::new(chip, features),
            shadow: Shadow::default(),
            programmer,
            wire: Wire {
                bus,
                address: kind.address(),
                max_burst: u8::MAX,
            },
        }
    }

    /// Adds a single-colour LED.
    pub fn add_led(&mut self, dot: u8, limit: u8) -> u8 {
        self.board.add_dot(dot, limit);
        self.board.finish_led(self.board.features.full_scale)
    }

    pub fn show(&mut self, led: u8, level: u16) {
        self.shadow.show(&self.board, led, level, |_| u16::MAX);
    }

    pub fn now(&self) -> u64 {
        self.wire.bus.now().as_millis() as u64
    }

    pub fn chip(&mut self) -> &mut Chip {
        assert_eq!(self.wire.bus.violations, [""; 0]);
        self.wire.bus.chip(self.wire.address)
    }

    pub fn try_update(&mut self) -> ChipResult {
        let now = self.now();
        self.programmer.report_lost_engines(&mut self.shadow);
        self.programmer.render(&self.board, &mut self.shadow, now);
        if self.programmer.send(&self.board, &mut self.wire)? {
            self.shadow.engines.mark_started(now);
        }
        Ok(())
    }

    pub fn update(&mut self) {
        self.try_update().unwrap();
    }
}
