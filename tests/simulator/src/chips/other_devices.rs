// SPDX-License-Identifier: GPL-2.0

//! This module models other devices that share the addresses 74h to 77h with the IS31FL3731.

use crate::model::{Light, Model, Surroundings, Violation};

/// The registers of a device that drives no LEDs.
pub trait OtherDevice: Send {
    /// Takes the first byte of a write.
    fn begin(&mut self, byte: u8);

    /// Takes each later one.
    fn take(&mut self, byte: u8);

    fn give(&mut self) -> u8;

    fn register(&self, number: u8) -> u8;
}

impl<T: OtherDevice> Model for T {
    fn addressed(&mut self, register: u8, _world: &Surroundings) {
        self.begin(register);
    }

    fn write(&mut self, _register: u8, value: u8, _world: &Surroundings) -> Result<(), Violation> {
        self.take(value);
        Ok(())
    }

    fn read(&mut self, _register: u8, _world: &Surroundings) -> (u8, Option<Violation>) {
        (self.give(), None)
    }

    fn light(&self, _dot: usize, _world: &Surroundings) -> Light {
        Light::default()
    }

    fn peek(&self, _page: u8, register: u8) -> u8 {
        self.register(register)
    }

    fn is_awake(&self) -> bool {
        true
    }
}

/// A BME280. Its registers start at 80h, and a write is pairs of an address and a value.
#[derive(Default)]
pub struct Sensor {
    pointer: u8,
    expects_address: bool,
    /// F2h to F5h.
    controls: [u8; 4],
}

impl OtherDevice for Sensor {
    fn begin(&mut self, byte: u8) {
        (self.pointer, self.expects_address) = (byte, false);
    }

    fn take(&mut self, byte: u8) {
        match (self.expects_address, self.pointer) {
            (true, _) => self.pointer = byte,
            (_, 0xe0) if byte == 0xb6 => self.controls = [0; 4],
            (_, 0xf2 | 0xf4 | 0xf5) => self.controls[usize::from(self.pointer - 0xf2)] = byte,
            _ => (),
        }
        self.expects_address ^= true;
    }

    fn give(&mut self) -> u8 {
        let next = self.pointer.wrapping_add(1);
        let number = std::mem::replace(&mut self.pointer, next);
        self.register(number)
    }

    fn register(&self, number: u8) -> u8 {
        match number {
            0xd0 => 0x60,
            0xf2..=0xf5 => self.controls[usize::from(number - 0xf2)],
            0xf7 | 0xfa | 0xfd => 0x80,
            _ => 0,
        }
    }
}

/// A PCA9539, with its input pins low. It has two each of inputs, outputs, polarities and
/// directions.
///
/// Addresses above 07h are not specified. At worst, it looks at just their three lowest bits.
pub struct Expander {
    pointer: u8,
    registers: [u8; 8],
}

impl Default for Expander {
    fn default() -> Self {
        Self {
            pointer: 0,
            registers: [0, 0, 0xff, 0xff, 0, 0, 0xff, 0xff],
        }
    }
}

impl OtherDevice for Expander {
    fn begin(&mut self, byte: u8) {
        self.pointer = byte & 7;
    }

    fn take(&mut self, byte: u8) {
        self.registers[usize::from(self.pointer)] = byte;
        self.pointer ^= 1;
    }

    fn give(&mut self) -> u8 {
        self.pointer ^= 1;
        self.register(self.pointer ^ 1)
    }

    fn register(&self, number: u8) -> u8 {
        let of_port = |first: u8| self.registers[usize::from(first + number % 2)];
        match number & 7 {
            0 | 1 => of_port(2) & !of_port(6) ^ of_port(4),
            number => self.registers[number as usize],
        }
    }
}

/// A PCA9548. It has no addresses: each byte is the set of channels that are connected.
#[derive(Default)]
pub struct Multiplexer(u8);

impl OtherDevice for Multiplexer {
    fn begin(&mut self, byte: u8) {
        self.0 = byte;
    }

    fn take(&mut self, byte: u8) {
        self.0 = byte;
    }

    fn give(&mut self) -> u8 {
        self.0
    }

    fn register(&self, _number: u8) -> u8 {
        self.0
    }
}
