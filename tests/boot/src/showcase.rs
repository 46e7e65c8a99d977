// SPDX-License-Identifier: GPL-2.0

//! This module defines the board of the demo, the shell and the manual. It has one each of the
//! first five chips.

use crate::{
    board::Board,
    view::{self, Scene},
    Boot, Controller, Guest,
};
use simulator::{Bus, Fault, Kind};

const INTB: usize = 6;

pub const HELP: &str = "\
sim view                  print the LEDs as text
sim open ADDRESS DOT      break an LED, as in: sim open 0x50 sw1-cs1
sim short ADDRESS DOT     short one
sim mend ADDRESS DOT      repair one
sim unplug ADDRESS        take a chip off the bus
sim plug ADDRESS          put it back
sim brownout ADDRESS      make a chip lose power for a moment
sim heat ADDRESS CELSIUS  set a chip's temperature
sim current ADDRESS       print what a chip draws, without its LEDs
sim load ADDRESS          print what its LEDs draw
sim bytes                 print the bytes on the wire since the last time";

/// The dots of one LED: red, green and blue, or a single amber one.
type Pixel = Vec<usize>;

/// A chip and how its LEDs lie.
struct Panel {
    kind: Kind,
    /// The LEDs are `rgb:<function>-1` and so on. Without a function, the chip has no child nodes.
    function: Option<&'static str>,
    rows: Vec<Vec<Pixel>>,
}

fn panels() -> [Panel; 5] {
    let panel =
        |kind, function, rows: usize, columns: usize, pixel: fn(usize, usize) -> Pixel| Panel {
            kind,
            function,
            rows: (0..rows)
                .map(|row| (0..columns).map(|column| pixel(row, column)).collect())
                .collect(),
        };
    fn triple(first: usize, stride: usize) -> Pixel {
        vec![first, first + stride, first + 2 * stride]
    }
    [
        panel(Kind::Is31fl3733b, Some("key"), 4, 16, |row, column| {
            triple(48 * row + column, 16)
        }),
        panel(Kind::Is31fl3738, None, 6, 8, |row, column| {
            vec![8 * row + column]
        }),
        panel(Kind::Is31fl3743a, Some("pixel"), 6, 11, |row, column| {
            triple(18 * column + 3 * row, 1)
        }),
        panel(Kind::Is32fl3738, Some("dash"), 2, 8, |row, column| {
            triple(24 * row + column, 8)
        }),
        panel(Kind::Is32fl3238, Some("ambient"), 1, 6, |_, column| {
            triple(3 * column, 1)
        }),
    ]
}

impl Panel {
    fn controller(&self) -> Controller {
        let mut chip = Controller::new(self.kind).with_iset();
        if Kind::BREATHING.contains(&self.kind) {
            chip = chip.with_intb(INTB);
        }
        if self.function == Some("key") {
            chip = chip.child("dimmer { color = <0>; function = \"kbd_backlight\"; };");
        }
        let Some(function) = self.function else {
            return chip;
        };
        self.rows
            .iter()
            .flatten()
            .zip(1..)
            .fold(chip, |chip, (pixel, number)| {
                chip.rgb(
                    &format!("rgb:{function}-{number}"),
                    [pixel[0], pixel[1], pixel[2]],
                    "",
                )
            })
    }
}

pub fn board() -> Board {
    const AMBER: usize = 4;
    let mut scene = Scene::default();
    for (panel, (top, left)) in
        panels()
            .into_iter()
            .zip([(0, 0), (0, 18), (0, 28), (7, 0), (7, 18)])
    {
        let address = panel.kind.address();
        scene
            .titles
            .push((top, left, view::title(panel.kind, address)));
        for (row, pixels) in (top + 1..).zip(panel.rows) {
            for (column, dots) in (left..).zip(pixels) {
                let first_color = if dots.len() == 1 { AMBER } else { 1 };
                let dots = dots.into_iter().zip(first_color..).collect();
                scene.pixels.push(view::Pixel {
                    row,
                    column,
                    address,
                    dots,
                });
            }
        }
    }
    Board {
        boot: Boot::with_chips(&panels().map(|panel| panel.controller())),
        scene,
        notes: Vec::new(),
    }
}

/// Carries out the arguments of the guest's `sim` command, and returns what to print.
pub fn sim(bus: &mut Bus, scene: &Scene, arguments: &str) -> Result<String, String> {
    let words: Vec<_> = arguments.split_whitespace().collect();
    let (verb, address, rest) = match words[..] {
        [] | ["help"] => return Ok(HELP.into()),
        ["view"] => return Ok(scene.plain(bus).join("\n")),
        ["bytes"] => {
            let bytes = bus.wire_bytes();
            bus.log.clear();
            return Ok(bytes.to_string());
        }
        [verb, address, ref rest @ ..] => (verb, address, rest),
        _ => return Err(HELP.into()),
    };

    let known: Vec<_> = bus
        .chips()
        .iter()
        .map(|chip| format!("{:#04x}", chip.address))
        .collect();
    let chip = u8::from_str_radix(address.trim_start_matches("0x"), 16)
        .ok()
        .and_then(|address| bus.find(address))
        .ok_or_else(|| format!("no chip is at {address}; use one of {}", known.join(", ")))?;
    let kind = chip.kind;
    let dot = |name| {
        let (first, last) = (kind.dot_name(0), kind.dot_name(kind.dot_count() - 1));
        kind.find_dot(name)
            .ok_or_else(|| format!("{name} is no dot of this chip; use {first} to {last}"))
    };

    match (verb, rest) {
        ("open", [name]) => drop(chip.faults.insert(dot(name)?, Fault::Open)),
        ("short", [name]) => drop(chip.faults.insert(dot(name)?, Fault::Short)),
        ("mend", [name]) => drop(chip.faults.remove(&dot(name)?)),
        ("unplug", []) => chip.is_connected = false,
        ("plug", []) => chip.is_connected = true,
        ("brownout", []) => chip.brown_out(),
        ("current", []) => return Ok(format!("{} uA", chip.supply_microamps())),
        ("load", []) => return Ok(format!("{:.0} mA", chip.led_microamps() / 1e3)),
        ("heat", [celsius]) => {
            chip.celsius = celsius
                .parse()
                .map_err(|_| format!("{celsius} is no temperature"))?
        }
        _ => return Err(HELP.into()),
    }
    Ok(String::new())
}

/// Runs a command as `make shell` would, after those in `setup`, and returns what it printed.
pub fn run(guest: &Guest, scene: &Scene, setup: &str, command: &str) -> Result<String, String> {
    if let Some(arguments) = command.strip_prefix("sim ") {
        return sim(&mut guest.bus(), scene, arguments);
    }
    match guest.try_shell(&format!("{setup}\n{command}")) {
        (true, output) => Ok(output),
        (false, output) => Err(output),
    }
}
