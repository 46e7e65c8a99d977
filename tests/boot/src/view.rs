// SPDX-License-Identifier: GPL-2.0

//! Draws the showcase's LEDs from what the simulated chips drive into them.

use crate::showcase::{panels, Panel};
use simulator::Bus;
use std::fmt::Write;

/// The rows of the text views.
pub const HEIGHT: usize = 10;

/// Where each panel's title is: its row, and its column in LEDs, which are two characters wide.
const PLACES: [(usize, usize); 5] = [(0, 0), (0, 18), (0, 28), (7, 0), (7, 18)];
const WIDTH: usize = 39;

const AMBER: [f64; 3] = [1.0, 0.45, 0.0];

/// One LED as the eye sees it.
#[derive(Clone, Copy)]
struct Spot {
    color: [u8; 3],
    is_faulty: bool,
}

fn title(panel: &Panel) -> String {
    format!(
        "{} {:#04x}",
        panel.kind.name().to_uppercase(),
        panel.kind.address()
    )
}

/// Returns every LED with its row and column.
fn spots(bus: &mut Bus) -> Vec<(usize, usize, Spot)> {
    let mut spots = Vec::new();
    for (panel, (top, left)) in panels().iter().zip(PLACES) {
        let chip = bus.chip(panel.kind.address());
        let share = |dot: usize| {
            if chip.faults.contains_key(&dot) {
                0.0
            } else {
                chip.light(dot).share
            }
        };
        for (row, pixels) in panel.rows.iter().enumerate() {
            for (column, pixel) in pixels.iter().enumerate() {
                let linear = match pixel[..] {
                    [red, green, blue] => [red, green, blue].map(share),
                    _ => AMBER.map(|part| part * share(pixel[0])),
                };
                let color = linear.map(|light| (255.0 * light.powf(1.0 / 2.2)).round() as u8);
                let is_faulty = pixel.iter().any(|dot| chip.faults.contains_key(dot));
                spots.push((top + 1 + row, left + column, Spot { color, is_faulty }));
            }
        }
    }
    spots
}

/// `draw` gives the two characters of an LED.
fn text(bus: &mut Bus, draw: impl Fn(Spot) -> String) -> Vec<String> {
    let mut cells = vec![vec!["  ".to_string(); WIDTH]; HEIGHT];
    for (panel, (row, left)) in panels().iter().zip(PLACES) {
        for (offset, pair) in title(panel).as_bytes().chunks(2).enumerate() {
            cells[row][left + offset] = format!("{:2}", String::from_utf8_lossy(pair));
        }
    }
    for (row, column, spot) in spots(bus) {
        cells[row][column] = draw(spot);
    }
    cells
        .iter()
        .map(|row| row.concat().trim_end().into())
        .collect()
}

/// Shows each LED as its colour's initial, in capitals if bright, and a faulty one as `x`.
pub fn plain(bus: &mut Bus) -> Vec<String> {
    text(bus, |Spot { color, is_faulty }| {
        let peak = color.into_iter().max().unwrap_or(0);
        let strong = color
            .iter()
            .rev()
            .fold(0, |bits, &part| 2 * bits + usize::from(part > peak / 2));
        let letter = char::from(b".rgybmcw"[strong]);
        format!(
            "{} ",
            if is_faulty {
                'x'
            } else if peak > 180 {
                letter.to_ascii_uppercase()
            } else {
                letter
            }
        )
    })
}

/// Shows each LED in 24-bit colour.
pub fn colored(bus: &mut Bus) -> Vec<String> {
    text(bus, |spot| {
        let [red, green, blue] = visible(spot);
        format!(
            "\x1b[38;2;{red};{green};{blue}m{} \x1b[m",
            if spot.is_faulty { 'x' } else { '■' }
        )
    })
}

/// An unlit LED is grey, so that the board keeps its shape.
fn visible(spot: Spot) -> [u8; 3] {
    spot.color.map(|part| part.max(44))
}

pub fn svg(bus: &mut Bus) -> String {
    const PITCH: usize = 20;
    let (width, height) = ((WIDTH + 2) * PITCH, (HEIGHT + 1) * PITCH);
    let mut svg = format!(
        "<!-- SPDX-License-Identifier: GPL-2.0 -->\n\
         <svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" font-family=\"sans-serif\" font-size=\"13\">\n\
         <rect width=\"100%\" height=\"100%\" rx=\"8\" fill=\"#111\"/>\n"
    );
    for (panel, (row, left)) in panels().iter().zip(PLACES) {
        let (x, y) = ((left + 1) * PITCH, (row + 1) * PITCH + 3);
        writeln!(
            svg,
            "<text x=\"{x}\" y=\"{y}\" fill=\"#bbb\">{}</text>",
            title(panel)
        )
        .unwrap();
    }
    for (row, column, spot) in spots(bus) {
        let (x, y, [r, g, b]) = ((column + 1) * PITCH + 8, (row + 1) * PITCH, visible(spot));
        writeln!(
            svg,
            "<circle cx=\"{x}\" cy=\"{y}\" r=\"8\" fill=\"#{r:02x}{g:02x}{b:02x}\"/>"
        )
        .unwrap();
    }
    svg + "</svg>\n"
}
