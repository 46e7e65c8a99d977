// SPDX-License-Identifier: GPL-2.0

//! This module converts one chip's part of a canvas to the samples of its `frame`.

use super::{
    geometry::Geometry,
    layout::Placed,
    levels::{Component, Levels, Primaries},
    Content, Delay, Encoding,
};
use crate::{Chip, Error, Result};
use embedded_graphics::pixelcolor::Rgb888;
use std::{
    collections::HashMap,
    fs::File,
    ops::Range,
    os::unix::fs::FileExt,
    sync::atomic::{AtomicBool, Ordering},
};

/// One dot of a pixel.
struct Sample {
    offset: usize,
    /// The index of its pixel in the canvas's colours.
    place: usize,
    component: Component,
    max: u32,
}

pub(super) struct Surface {
    /// The chip, without those of its LEDs that are not pixels.
    pub(super) chip: Chip,
    /// The chip's file `frame` or `frame_masked`.
    file: File,
    has_gamma: bool,
    sample_bytes: usize,
    samples: Vec<Sample>,
    /// The contents of `file`, and the part of them that is written.
    bytes: Vec<u8>,
    written: Range<usize>,
    levels: Levels,
    has_level: bool,
    /// The file `frame`, which can be read for as long as the chip stays bound.
    frame: File,
}

impl Surface {
    pub(super) fn open(Placed { mut chip, places }: Placed, width: u32) -> Result<Self> {
        let geometry = Geometry::of(&chip).map_err(|error| chip.explain(error))?;
        let sample_bytes = geometry.sample_bytes;

        let (mut pixels, mut others) = (Vec::new(), Vec::new());
        for (led, place) in std::mem::take(&mut chip.leds).into_iter().zip(places) {
            match place {
                Some((x, y)) => pixels.push((led, (y * width + x) as usize)),
                None => others.extend(led.dots.iter().map(|dot| geometry.offset_of(dot))),
            }
        }
        let dots = || {
            let leds = pixels.iter();
            leds.flat_map(|(led, place)| led.dots.iter().map(|dot| (dot, *place)))
        };
        let mut primaries_at = HashMap::<_, Primaries>::new();
        for (dot, place) in dots() {
            primaries_at.entry(place).or_default().add(&dot.color);
        }
        let samples: Vec<_> = dots()
            .map(|(dot, place)| Sample {
                offset: geometry.offset_of(dot),
                place,
                component: Component::of(&dot.color, primaries_at[&place]),
                // The driver would clip a level above the colour's cap, which would change the hue.
                max: dot.max_level.into(),
            })
            .collect();
        chip.leds = pixels.into_iter().map(|(led, _)| led).collect();

        let offsets = || samples.iter().map(|sample| sample.offset);
        let mut written = offsets().min().unwrap_or(0)..offsets().max().unwrap_or(0) + sample_bytes;
        let mut bytes = vec![0; geometry.len];
        // A picture must be one write, or it would tear. If another LED lies between the pixels, a
        // mask tells the driver to leave that LED alone.
        let needs_mask = others.iter().any(|offset| written.contains(offset));
        if needs_mask {
            bytes.resize(geometry.len + geometry.len / sample_bytes, 0);
            offsets().for_each(|offset| bytes[geometry.len + offset / sample_bytes] = 1);
            written = 0..bytes.len();
        }

        Ok(Self {
            frame: chip.files.open("frame")?,
            file: chip
                .files
                .open(if needs_mask { "frame_masked" } else { "frame" })?,
            has_gamma: chip.files.number::<u8>("gamma")? != 0,
            levels: Levels::new(false, 0.0),
            has_level: false,
            chip,
            sample_bytes,
            samples,
            bytes,
            written,
        })
    }

    pub(super) fn set_levels(&mut self, encoding: Encoding, brightness: f32) {
        self.levels = Levels::new(encoding == Encoding::Srgb && !self.has_gamma, brightness);
    }

    pub(super) fn present(
        &mut self,
        colors: &[Rgb888],
        content: Content,
        is_closed: &AtomicBool,
    ) -> Result<Option<Delay>> {
        self.has_level = false;
        for sample in &self.samples {
            let level = self
                .levels
                .of(colors[sample.place], content, sample.component, sample.max);
            self.has_level |= level != 0;
            let [low, high, ..] = level.to_le_bytes();
            self.bytes[sample.offset] = low;
            if self.sample_bytes == 2 {
                self.bytes[sample.offset + 1] = high;
            }
        }

        if is_closed.load(Ordering::SeqCst) {
            return Ok(None);
        }
        let (bytes, offset) = (&self.bytes[self.written.clone()], self.written.start as u64);
        let Err(error) = self.file.write_all_at(bytes, offset) else {
            return Ok(None);
        };
        // The error number does not tell a bus error from an unbound chip, because an adapter may
        // return any number. A read does not use the bus, so it fails only for an unbound chip.
        let device = self.chip.device.clone();
        match self.frame.read_at(&mut [0], 0) {
            Ok(_) => Ok(Some(Delay { device, error })),
            Err(_) => Err(Error::Unbound(device)),
        }
    }

    pub(super) fn is_dark(&self) -> bool {
        !self.has_level || self.chip.is_dimmed_to_zero()
    }
}

/// Darkens the pixels of a [`Surface::chip`] without waiting for the bus, so that a write to `brightness` lights them
/// again.
///
/// A black `frame` sets the `multi_intensity` of a multicolor pixel to 0, so that has to be
/// restored. After a black frame, the other pixels need nothing.
pub(super) fn release(chip: &Chip, is_frame_black: bool) -> Result {
    for led in chip
        .leds
        .iter()
        .filter(|led| led.is_multicolor || !is_frame_black)
    {
        let release = || match led.trigger()?.is_none() && led.set_dark()? {
            true => led.set_colors(|_| true),
            false => Ok(()),
        };
        release().map_err(|error| chip.explain(error))?;
    }
    Ok(())
}
