// SPDX-License-Identifier: GPL-2.0

//! This module models a device that accepts any write. That is enough for the benchmark's mainline
//! drivers to bind.

use crate::model::{Light, Model, Surroundings, Violation};

/// Register 00h reads as the AW20108's chip ID, and all others as 0.
pub struct Sink;

impl Model for Sink {
    fn write(&mut self, _register: u8, _value: u8, _world: &Surroundings) -> Result<(), Violation> {
        Ok(())
    }

    fn read(&mut self, register: u8, _world: &Surroundings) -> (u8, Option<Violation>) {
        (self.peek(0, register), None)
    }

    fn light(&self, _dot: usize, _world: &Surroundings) -> Light {
        Light::default()
    }

    fn peek(&self, _page: u8, register: u8) -> u8 {
        if register == 0 {
            0x18
        } else {
            0
        }
    }

    fn is_awake(&self) -> bool {
        true
    }
}
