// SPDX-License-Identifier: GPL-2.0

//! This module plays `tour.sh` on the demo board, and then `product.sh` on a board that is for
//! sale.

use crate::{screen::Screen, Result};
use boot::{board::Board, showcase, Boot, Guest};
use std::{
    fs,
    io::{self, IsTerminal, Read},
    path::PathBuf,
    sync::mpsc::{self, Receiver},
    thread,
    time::Duration,
};

const PAUSE: Duration = Duration::from_millis(2500);
const CTRL_C: u8 = 3;

/// Plays the tour, and leaves the last view of each board in `pictures` if that is given.
pub fn play(pictures: Option<PathBuf>) -> Result {
    let (quit, quits) = mpsc::channel();
    if io::stdin().is_terminal() && io::stdout().is_terminal() {
        let quit = quit.clone();
        thread::spawn(move || {
            let mut keys = io::stdin().lock().bytes().map_while(io::Result::ok);
            keys.any(|key| key == b'q' || key == CTRL_C)
                .then(|| quit.send(()))
        });
    }

    let product = Board::load("scroll-phat-hd", Boot::default())?;
    for (title, board, script, picture) in [
        (
            "a board with five simulated chips",
            showcase::board(),
            include_str!("tour.sh"),
            "demo.svg",
        ),
        (
            "a simulated Scroll pHAT HD",
            product,
            include_str!("product.sh"),
            "scroll.svg",
        ),
    ] {
        eprintln!("==> Booting {title}");
        let Some(svg) = play_on(board, script, &quits)? else {
            return Ok(());
        };
        if let Some(folder) = &pictures {
            fs::write(folder.join(picture), svg)?;
        }
    }
    println!("The kernel and the driver were real, and the chips simulated.");
    println!("\"make shell\" gives you the first board, and \"make shell BOARD=scroll-phat-hd\" the second.");
    Ok(())
}

/// Returns a picture of the last view, unless the user quits.
fn play_on(
    Board { boot, scene, .. }: Board,
    script: &str,
    quits: &Receiver<()>,
) -> Result<Option<String>> {
    let guest = Guest::boot(boot);
    let screen = Screen::open(guest.qemu.bus.clone(), scene.clone())?;

    // The first paragraph is the file's own header.
    for step in script.split("\n\n").skip(1) {
        for line in step.lines() {
            match (line.starts_with('#'), screen.is_some()) {
                (true, true) => println!("\x1b[36m{line}\x1b[m"),
                (true, false) => println!("{line}"),
                (false, _) => {
                    println!("$ {line}");
                    let output = showcase::run(&guest, &scene, "cd /sys/class/leds", line)?;
                    output.lines().for_each(|line| println!("{line}"));
                }
            }
        }

        let pause = if screen.is_some() { PAUSE } else { PAUSE / 5 };
        if quits.recv_timeout(pause).is_ok() {
            return Ok(None);
        }
        if screen.is_none() {
            println!("\n{}", scene.plain(&mut guest.bus()).join("\n"));
        }
        println!();
    }

    let mut bus = guest.bus();
    match bus.violations.first() {
        Some(violation) => Err(format!("the driver broke the protocol: {violation}").into()),
        None => Ok(Some(scene.svg(&mut bus))),
    }
}
