// SPDX-License-Identifier: GPL-2.0

//! This module lists the parts, with the main facts from their datasheets.

use crate::{
    chips::{
        self,
        is31fl373x::{Is31fl373x, Variant},
        is31fl374x,
        scaled::Scaled,
    },
    model::Model,
};
use std::time::Duration;
use Kind::*;

/// A part number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Is31fl3733b,
    Is31fl3738,
    Is32fl3738,
    Is31fl3743a,
    Is32fl3238,
    Is31fl3731,
    Is31fl3733,
    Is31fl3736,
    Is31fl3741,
    Is31fl3741a,
    Is31fl3746a,
    /// Not a Lumissil chip. It accepts everything.
    Other,
    /// An EEPROM, which stores whatever is written.
    Eeprom,
    /// These three live at the addresses of the 3731.
    Sensor,
    Expander,
    Multiplexer,
}

struct Row {
    address: u8,
    rows: usize,
    columns: usize,
    iset_ohms: u32,
    /// Typical, with all LEDs off: running, in software shutdown, and with SDB low.
    microamps: [f64; 3],
}

impl Kind {
    pub const ALL: [Self; 11] = [
        Is31fl3733b,
        Is31fl3738,
        Is32fl3738,
        Is31fl3743a,
        Is32fl3238,
        Is31fl3731,
        Is31fl3733,
        Is31fl3736,
        Is31fl3741,
        Is31fl3741a,
        Is31fl3746a,
    ];
    /// One chip for each register map, for what does not depend on the part.
    pub const MAPS: [Self; 4] = [Is31fl3733b, Is31fl3743a, Is32fl3238, Is31fl3731];
    pub const BREATHING: [Self; 5] = [Is31fl3733b, Is31fl3738, Is32fl3738, Is31fl3733, Is31fl3736];

    fn row(self) -> Row {
        let (address, rows, columns, iset_ohms, microamps) = match self {
            Is31fl3733b => (0x50, 12, 16, 20_000, [2000.0, 3.0, 3.0]),
            Is31fl3738 => (0x55, 6, 8, 20_000, [2170.0, 3.0, 3.0]),
            Is32fl3738 => (0x5a, 6, 8, 20_000, [2170.0, 3.0, 3.0]),
            Is31fl3743a => (0x20, 11, 18, 10_000, [1800.0, 1.3, 1.3]),
            Is32fl3238 => (0x34, 1, 18, 6_800, [5000.0, 2.0, 2.0]),
            Is31fl3731 => (0x74, 9, 16, 20_000, [2170.0, 230.0, 0.5]),
            Is31fl3733 => (0x58, 12, 16, 20_000, [2000.0, 2.0, 2.0]),
            Is31fl3736 => (0x59, 12, 8, 20_000, [1300.0, 2.0, 2.0]),
            Is31fl3741 => (0x30, 9, 39, 10_000, [4000.0, 1.0, 1.0]),
            Is31fl3741a => (0x31, 9, 39, 10_000, [4000.0, 1.0, 1.0]),
            Is31fl3746a => (0x60, 4, 18, 10_000, [2300.0, 2.8, 2.8]),
            Other => (0x3a, 0, 0, 0, [0.0; 3]),
            Eeprom => (0x57, 0, 0, 0, [0.0; 3]),
            Sensor | Expander | Multiplexer => (0x77, 0, 0, 0, [0.0; 3]),
        };
        Row {
            address,
            rows,
            columns,
            iset_ohms,
            microamps,
        }
    }

    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }

    /// Returns the number of columns, for a matrix.
    pub fn columns(self) -> Option<usize> {
        (self.row().rows > 1).then_some(self.row().columns)
    }

    pub fn dot_count(self) -> usize {
        self.row().rows * self.row().columns
    }

    /// Returns an address of this part. They differ, so that one of each fits on a bus.
    pub fn address(self) -> u8 {
        self.row().address
    }

    /// Returns the resistor of the datasheet's examples.
    pub fn iset_ohms(self) -> u32 {
        self.row().iset_ohms
    }

    pub fn breathes(self) -> bool {
        Self::BREATHING.contains(&self)
    }

    /// Returns whether it has a global current, and so a detection that dims its dots.
    pub fn dims(self) -> bool {
        self != Is31fl3731
    }

    /// Returns whether its levels can be read while it runs.
    pub fn reads_back(self) -> bool {
        self.dims() && !self.breathes()
    }

    /// Returns what it draws while it runs, in software shutdown, and with SDB low.
    pub fn supply_microamps(self) -> [f64; 3] {
        self.row().microamps
    }

    /// Returns how long it does not answer after a reset. This is long where a driver for real
    /// chips is known to wait long.
    pub(crate) fn reset_time(self) -> Duration {
        Duration::from_millis(if matches!(self, Is31fl3741 | Is31fl3741a) {
            10
        } else {
            0
        })
    }

    /// Spells a dot, which counts from 0, row after row.
    pub fn dot_name(self, dot: usize) -> String {
        match self
            .columns()
            .map(|columns| (dot / columns + 1, dot % columns + 1))
        {
            Some((row, column)) if self == Is31fl3731 => format!("c{row}-{column}"),
            Some((sw, cs)) => format!("sw{sw}-cs{cs}"),
            None => format!("out{}", dot + 1),
        }
    }

    pub fn find_dot(self, name: &str) -> Option<usize> {
        (0..self.dot_count()).find(|&dot| self.dot_name(dot) == name)
    }

    pub(crate) fn power_on(self, address: u8) -> Box<dyn Model> {
        match self {
            Is31fl3733b => Box::new(Is31fl373x::new(Variant::Is3733b)),
            Is31fl3738 | Is32fl3738 => Box::new(Is31fl373x::new(Variant::Is3738)),
            Is31fl3733 => Box::new(Is31fl373x::new(Variant::Is3733)),
            Is31fl3736 => Box::new(Is31fl373x::new(Variant::Is3736)),
            Is31fl3743a => Box::new(Scaled::new(&is31fl374x::IS31FL3743A, address)),
            Is31fl3741 => Box::new(Scaled::new(&is31fl374x::IS31FL3741, address)),
            Is31fl3741a => Box::new(Scaled::new(&is31fl374x::IS31FL3741A, address)),
            Is31fl3746a => Box::new(Scaled::new(&is31fl374x::IS31FL3746A, address)),
            Is32fl3238 => Box::<chips::is32fl3238::Is32fl3238>::default(),
            Is31fl3731 => Box::<chips::is31fl3731::Is31fl3731>::default(),
            Other => Box::new(chips::sink::Sink),
            Eeprom => Box::<chips::eeprom::Eeprom>::default(),
            Sensor => Box::<chips::other_devices::Sensor>::default(),
            Expander => Box::<chips::other_devices::Expander>::default(),
            Multiplexer => Box::<chips::other_devices::Multiplexer>::default(),
        }
    }
}
