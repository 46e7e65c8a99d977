// SPDX-License-Identifier: GPL-2.0

//! This module converts one chip's part of a canvas to the samples of its `frame`.

use super::{geometry::Geometry, layout::Placed, Delay, Encoding};
use crate::{srgb, Chip, Error, Result};
use embedded_graphics::{pixelcolor::Rgb888, prelude::RgbColor};
use std::{
    collections::HashMap,
    fs::File,
    ops::Range,
    os::unix::fs::FileExt,
    sync::atomic::{AtomicBool, Ordering},
};

const PRIMARIES: [&str; 3] = ["red", "green", "blue"];

/// Says which part of a pixel's colour a dot shows.
#[derive(Clone, Copy)]
enum Component {
    Primary(usize),
    Luminance,
    Nothing,
}

/// One dot of a pixel.
struct Sample {
    offset: usize,
    /// The index of its pixel in the canvas's colours.
    place: usize,
    component: Component,
    max: u32,
}

pub(super) struct Surface {
    pub(super) chip: Chip,
    frame: File,
    has_gamma: bool,
    sample_bytes: usize,
    samples: Vec<Sample>,
    /// The ranges of `bytes` that are written. The dots of other LEDs lie between them.
    runs: Vec<Range<usize>>,
    bytes: Vec<u8>,
    /// For each value of a colour from 0 to 255, the level out of 65535.
    levels: [u32; 256],
}

impl Surface {
    pub(super) fn open(Placed { chip, places }: Placed, width: u32) -> Result<Self> {
        let geometry = Geometry::of(&chip).map_err(|error| chip.explain(error))?;
        let sample_bytes = geometry.sample_bytes;

        let mut dots = Vec::new();
        for (led, place) in chip.leds.iter().zip(places) {
            let place = place.map(|(x, y)| (y * width + x) as usize);
            dots.extend(led.dots.iter().map(|dot| (dot, place)));
        }
        dots.sort_unstable_by_key(|(dot, _)| (dot.row, dot.column));
        let primary = |color: &str| PRIMARIES.iter().position(|&own| own == color);
        let mut primaries_at = HashMap::new();
        for (dot, place) in &dots {
            let bit = primary(&dot.color).map_or(0, |index| 1u8 << index);
            *primaries_at.entry(*place).or_insert(0) |= bit;
        }

        let (mut samples, mut runs) = (Vec::new(), Vec::<Range<usize>>::new());
        let mut follows_pixel = false;
        for (dot, place) in dots {
            let continues_run = std::mem::replace(&mut follows_pixel, place.is_some());
            let Some(place) = place else { continue };
            let offset = geometry.offset_of(dot);
            let continued = continues_run.then(|| runs.pop()).flatten();
            let start = continued.map_or(offset, |run| run.start);
            runs.push(start..offset + sample_bytes);

            // A pixel with a single colour shows the luminance. The white dot of a pixel that also
            // has red, green and blue stays dark.
            let component = match (primaries_at[&Some(place)].count_ones(), primary(&dot.color)) {
                (2.., Some(index)) => Component::Primary(index),
                (3, None) => Component::Nothing,
                _ => Component::Luminance,
            };
            // The driver would clip a level above the colour's cap, which would change the hue.
            let max = dot.max_level.into();
            samples.push(Sample {
                offset,
                place,
                component,
                max,
            });
        }

        Ok(Self {
            frame: chip.files.open("frame")?,
            has_gamma: chip.files.number::<u8>("gamma")? != 0,
            bytes: vec![0; runs.iter().map(|run| run.end).max().unwrap_or(0)],
            levels: [0; 256],
            chip,
            sample_bytes,
            samples,
            runs,
        })
    }

    pub(super) fn set_levels(&mut self, encoding: Encoding, brightness: f32) {
        let is_made_linear = encoding == Encoding::Srgb && !self.has_gamma;
        self.levels = std::array::from_fn(|value| {
            let level = if is_made_linear {
                srgb::LIGHT[value]
            } else {
                257 * value as u16
            };
            (f32::from(level) * brightness).round() as u32
        });
    }

    pub(super) fn present(
        &mut self,
        colors: &[Rgb888],
        is_closed: &AtomicBool,
    ) -> Result<Option<Delay>> {
        for sample in &self.samples {
            let color = colors[sample.place];
            let level = |value: u8| self.levels[usize::from(value)];
            let levels = [level(color.r()), level(color.g()), level(color.b())];
            let level = match sample.component {
                Component::Primary(index) => levels[index],
                // The weights of ITU-R BT.709, out of 65536.
                Component::Luminance => {
                    (13933 * levels[0] + 46871 * levels[1] + 4732 * levels[2]) >> 16
                }
                Component::Nothing => 0,
            };
            let [low, high, ..] = ((level * sample.max + 0x7fff) / 0xffff).to_le_bytes();
            self.bytes[sample.offset] = low;
            if self.sample_bytes == 2 {
                self.bytes[sample.offset + 1] = high;
            }
        }

        let mut delay = None;
        for run in &self.runs {
            if is_closed.load(Ordering::SeqCst) {
                break;
            }
            let written = self
                .frame
                .write_all_at(&self.bytes[run.clone()], run.start as u64);
            let Err(error) = written else { continue };
            // The error number does not tell a bus error from an unbound chip, because an adapter
            // may return any number. A read does not use the bus, so it fails only for an unbound
            // chip.
            if self.frame.read_at(&mut [0], 0).is_err() {
                return Err(Error::Unbound(self.chip.device.clone()));
            }
            let device = self.chip.device.clone();
            delay = Some(Delay { device, error });
        }
        Ok(delay)
    }
}

/// Darkens a chip's pixels without waiting for the bus, so that a write to `brightness` lights them
/// again.
///
/// A black `frame` sets the `multi_intensity` of a multicolor pixel to 0, so that has to be
/// restored. After a black frame, the other pixels need nothing.
pub(super) fn release(chip: &Chip, is_frame_black: bool) -> Result {
    let pixels = chip.leds.iter().filter(|led| led.place().is_some());
    for led in pixels.filter(|led| led.is_multicolor || !is_frame_black) {
        let release = || match led.trigger()?.is_none() && led.set_dark()? {
            true => led.set_colors(|_| true),
            false => Ok(()),
        };
        release().map_err(|error| chip.explain(error))?;
    }
    Ok(())
}
