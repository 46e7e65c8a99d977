// SPDX-License-Identifier: GPL-2.0

//! This module finds where each dot of a chip lies in the file `frame`.

use crate::{Chip, Dot, Result};
use std::collections::HashMap;

/// The shape of a chip's `frame`. Each dot of the chip has its own offset within it.
pub(super) struct Geometry {
    columns: usize,
    pub(super) sample_bytes: usize,
    /// The size of the whole file, in bytes.
    pub(super) len: usize,
}

impl Geometry {
    /// Reads the geometry of `chip`. Fails if the driver's files contradict each other.
    pub(super) fn of(chip: &Chip) -> Result<Self> {
        let files = &chip.files;
        let columns = files.number_in::<u8>("frame_columns", 1..=u8::MAX)?.into();
        let sample_bytes = files.number_in("frame_sample_bytes", 1..=2)?;
        let (len, row_bytes) = (files.read_bytes("frame")?.len(), columns * sample_bytes);
        if len == 0 || len % row_bytes != 0 {
            let text = format!(
                "its {len} bytes are not whole rows, if frame_columns is {columns} and \
                 frame_sample_bytes is {sample_bytes}"
            );
            return Err(files.invalid("frame", text));
        }

        let geometry = Self {
            columns,
            sample_bytes,
            len,
        };
        let (rows, mut owners) = (len / row_bytes, HashMap::new());
        for led in &chip.leds {
            if sample_bytes == 1 && led.max_brightness > u8::MAX.into() {
                let text = format!("{} needs a frame_sample_bytes of 2", led.max_brightness);
                return Err(led.files.invalid("max_brightness", text));
            }
            for dot in &led.dots {
                let fault = if dot.row >= rows || dot.column >= columns {
                    format!(
                        "lies outside a frame of {rows} rows, with a frame_columns of {columns}"
                    )
                } else if let Some(owner) = owners.insert(geometry.offset_of(dot), &led.name) {
                    format!("is also a dot of {owner}")
                } else {
                    continue;
                };
                return Err(led.files.invalid("dots", format!("{} {fault}", dot.name)));
            }
        }
        Ok(geometry)
    }

    pub(super) fn offset_of(&self, dot: &Dot) -> usize {
        (dot.row * self.columns + dot.column) * self.sample_bytes
    }
}
