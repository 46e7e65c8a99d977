// SPDX-License-Identifier: GPL-2.0

//! Plays `tour.sh` in the showcase guest.

use crate::{screen::Screen, Result};
use boot::{showcase, view, Guest};
use std::{
    fs,
    io::{self, Read},
    path::PathBuf,
    sync::mpsc,
    thread,
    time::Duration,
};

const TOUR: &str = include_str!("tour.sh");
const PAUSE: Duration = Duration::from_millis(2500);
const CTRL_C: u8 = 3;

/// Plays the tour, and leaves its last view in `picture` if that is given.
pub fn play(picture: Option<PathBuf>) -> Result {
    eprintln!("==> Booting a board with five simulated chips");
    let guest = Guest::boot(showcase::boot());
    let screen = Screen::open(guest.qemu.bus.clone())?;
    let (quit, quits) = mpsc::channel();
    if screen.is_some() {
        let quit = quit.clone();
        thread::spawn(move || {
            io::stdin()
                .lock()
                .bytes()
                .map_while(io::Result::ok)
                .any(|key| key == b'q' || key == CTRL_C)
                .then(|| quit.send(()))
        });
    }

    // The first paragraph is the file's own header.
    for step in TOUR.split("\n\n").skip(1) {
        for line in step.lines() {
            match (line.starts_with('#'), screen.is_some()) {
                (true, true) => println!("\x1b[36m{line}\x1b[m"),
                (true, false) => println!("{line}"),
                (false, _) => run(&guest, line)?,
            }
        }

        let pause = if screen.is_some() { PAUSE } else { PAUSE / 5 };
        if quits.recv_timeout(pause).is_ok() {
            return Ok(());
        }
        if screen.is_none() {
            println!("\n{}", view::plain(&mut guest.bus()).join("\n"));
        }
        println!();
    }

    let mut bus = guest.bus();
    if let Some(picture) = picture {
        fs::write(picture, view::svg(&mut bus))?;
    }
    println!("The kernel and the driver were real, and the chips simulated. \"make shell\" gives you this board.");
    match bus.violations.first() {
        Some(violation) => Err(format!("the driver broke the protocol: {violation}").into()),
        None => Ok(()),
    }
}

fn run(guest: &Guest, command: &str) -> Result {
    println!("$ {command}");
    let output = showcase::run(guest, "cd /sys/class/leds", command)?;
    output.lines().for_each(|line| println!("{line}"));
    Ok(())
}
