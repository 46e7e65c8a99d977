// SPDX-License-Identifier: GPL-2.0

//! This module writes output in a way that a signal can interrupt. Otherwise a reader that has
//! stopped reading would keep the command from ending.

use crate::stop;
use std::{
    fmt::Display,
    io::{self, Write},
};

/// Writes to standard output. The text is lost if a signal comes and the output is still blocked.
pub fn print(text: String) -> io::Result<()> {
    stop::interruptible(move || io::stdout().write_all(text.as_bytes())).unwrap_or(Ok(()))
}

/// Writes to standard error. Unlike `eprint!`, it does not panic if the terminal has been closed.
pub fn print_error(text: String) {
    stop::interruptible(move || io::stderr().write_all(text.as_bytes()));
}

pub fn warn(message: impl Display) {
    print_error(format!("lumissil: {message}\n"));
}
