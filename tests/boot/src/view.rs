// SPDX-License-Identifier: GPL-2.0

//! This module draws a board's LEDs from the currents that the simulated chips drive into them.

use simulator::{Bus, Kind};
use std::fmt::Write;

/// The light of each `LED_COLOR_ID_*`, as red, green and blue.
const TINTS: [[f64; 3]; 15] = [
    [1.0, 1.0, 1.0],
    [1.0, 0.0, 0.0],
    [0.0, 1.0, 0.0],
    [0.0, 0.0, 1.0],
    [1.0, 0.45, 0.0],
    [0.3, 0.0, 1.0],
    [1.0, 1.0, 0.0],
    [0.1, 0.0, 0.0],
    [1.0, 1.0, 1.0],
    [1.0, 1.0, 1.0],
    [0.6, 0.0, 1.0],
    [1.0, 0.25, 0.0],
    [1.0, 0.3, 0.5],
    [0.0, 1.0, 1.0],
    [0.5, 1.0, 0.0],
];

/// One LED in its place. A column is two characters wide.
#[derive(Clone)]
pub struct Pixel {
    pub row: usize,
    pub column: usize,
    pub address: u8,
    /// Each with its `LED_COLOR_ID_*`.
    pub dots: Vec<(usize, usize)>,
}

/// Where a board's LEDs and titles lie.
#[derive(Clone, Default)]
pub struct Scene {
    /// Each with its row and column.
    pub titles: Vec<(usize, usize, String)>,
    pub pixels: Vec<Pixel>,
}

/// One LED as the eye sees it.
#[derive(Clone, Copy)]
struct Spot {
    color: [u8; 3],
    is_faulty: bool,
}

pub fn title(kind: Kind, address: u8) -> String {
    format!("{} {address:#04x}", kind.name().to_uppercase())
}

impl Pixel {
    fn spot(&self, bus: &mut Bus) -> Spot {
        let chip = bus.chip(self.address);
        let sound = || {
            self.dots
                .iter()
                .filter(|(dot, _)| !chip.faults.contains_key(dot))
        };
        let part = |part: usize| {
            let light: f64 = sound()
                .map(|&(dot, color)| chip.light(dot).share * TINTS[color % TINTS.len()][part])
                .sum();
            (255.0 * light.powf(1.0 / 2.2)).round() as u8
        };
        Spot {
            color: [0, 1, 2].map(part),
            is_faulty: sound().count() < self.dots.len(),
        }
    }
}

impl Scene {
    /// Returns the rows and the columns.
    pub fn size(&self) -> (usize, usize) {
        let titles = self
            .titles
            .iter()
            .map(|(row, left, text)| (row + 1, left + text.len().div_ceil(2)));
        let pixels = self
            .pixels
            .iter()
            .map(|pixel| (pixel.row + 1, pixel.column + 1));
        titles
            .chain(pixels)
            .fold((0, 0), |size, end| (size.0.max(end.0), size.1.max(end.1)))
    }

    /// `draw` gives the two characters of an LED.
    fn text(&self, bus: &mut Bus, draw: impl Fn(Spot) -> String) -> Vec<String> {
        let (height, width) = self.size();
        let mut cells = vec![vec!["  ".to_string(); width]; height];
        for (row, left, text) in &self.titles {
            for (offset, pair) in text.as_bytes().chunks(2).enumerate() {
                cells[*row][left + offset] = format!("{:2}", String::from_utf8_lossy(pair));
            }
        }
        for pixel in &self.pixels {
            cells[pixel.row][pixel.column] = draw(pixel.spot(bus));
        }
        cells
            .iter()
            .map(|row| row.concat().trim_end().into())
            .collect()
    }

    /// Shows each LED as its colour's initial, in capitals if bright, and a faulty one as `x`.
    pub fn plain(&self, bus: &mut Bus) -> Vec<String> {
        self.text(bus, |Spot { color, is_faulty }| {
            let peak = color.into_iter().max().unwrap_or(0);
            let strong = color
                .iter()
                .rev()
                .fold(0, |bits, &part| 2 * bits + usize::from(part > peak / 2));
            match char::from(b".rgybmcw"[strong]) {
                _ if is_faulty => "x ".into(),
                letter if peak > 180 => format!("{} ", letter.to_ascii_uppercase()),
                letter => format!("{letter} "),
            }
        })
    }

    /// Shows each LED in 24-bit colour.
    pub fn colored(&self, bus: &mut Bus) -> Vec<String> {
        self.text(bus, |spot| {
            let [red, green, blue] = visible(spot);
            let sign = if spot.is_faulty { 'x' } else { '■' };
            format!("\x1b[38;2;{red};{green};{blue}m{sign} \x1b[m")
        })
    }

    pub fn svg(&self, bus: &mut Bus) -> String {
        const PITCH: usize = 20;
        let (rows, columns) = self.size();
        let (width, height) = ((columns + 2) * PITCH, (rows + 1) * PITCH);
        let mut svg = format!(
            "<!-- SPDX-License-Identifier: GPL-2.0 -->\n\
             <svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" font-family=\"sans-serif\" font-size=\"13\">\n\
             <rect width=\"100%\" height=\"100%\" rx=\"8\" fill=\"#111\"/>\n"
        );
        for (row, left, text) in &self.titles {
            let (x, y) = ((left + 1) * PITCH, (row + 1) * PITCH + 3);
            writeln!(svg, "<text x=\"{x}\" y=\"{y}\" fill=\"#bbb\">{text}</text>").unwrap();
        }
        for pixel in &self.pixels {
            let (x, y) = ((pixel.column + 1) * PITCH + 8, (pixel.row + 1) * PITCH);
            let [r, g, b] = visible(pixel.spot(bus));
            writeln!(
                svg,
                "<circle cx=\"{x}\" cy=\"{y}\" r=\"8\" fill=\"#{r:02x}{g:02x}{b:02x}\"/>"
            )
            .unwrap();
        }
        svg + "</svg>\n"
    }
}

/// An unlit LED is grey, so that the board keeps its shape.
fn visible(spot: Spot) -> [u8; 3] {
    spot.color.map(|part| part.max(44))
}
