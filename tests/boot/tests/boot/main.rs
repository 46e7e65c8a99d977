// SPDX-License-Identifier: GPL-2.0

//! These are the boot tests. Each drives the real module in a real kernel, and checks what the
//! simulated chips do.

mod accepted;
mod adapters;
mod attributes;
mod boards;
mod breathing;
mod budget;
mod cascade;
mod clients;
mod command;
mod current;
mod debugging;
mod declarations;
mod default_pattern;
mod description;
mod detection;
mod dimmer;
mod firmware;
mod fixture;
mod frame;
mod harness;
mod ignored;
mod installations;
mod installing;
mod interrupt;
mod keyboards;
mod leds;
mod manual;
mod names;
mod options;
mod other_devices;
mod overlays;
mod patterns;
mod ports;
mod power;
mod probe;
mod recovery;
mod resets;
mod retention;
mod signals;
mod sleep;
mod stress;
mod traffic;
mod unloading;
mod vendors;
mod white_balance;
mod without_multicolor;
