// SPDX-License-Identifier: GPL-2.0

//! This module has one model for each register map.

pub mod eeprom;
mod engine;
pub mod is31fl3731;
pub mod is31fl373x;
pub mod is31fl374x;
pub mod is32fl3238;
pub mod other_devices;
mod pages;
pub mod scaled;
pub mod sink;
