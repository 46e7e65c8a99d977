// SPDX-License-Identifier: GPL-2.0

//! This module implements `lumissil clear`.

use crate::{arguments::CanvasOptions, display::Display, Result};
use lumissil::Encoding;

pub fn run(arguments: &CanvasOptions) -> Result {
    Display::open(arguments, Encoding::Levels)?.darken()
}
