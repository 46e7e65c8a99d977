// SPDX-License-Identifier: GPL-2.0

//! `lumissil clear`

use crate::{arguments::Canvas, display::Display, Result};
use lumissil::Encoding;

pub fn run(arguments: &Canvas) -> Result {
    Display::open(arguments, Encoding::Levels)?.darken()
}
