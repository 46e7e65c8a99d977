// SPDX-License-Identifier: GPL-2.0

//! This module gives the user a prompt in a guest with a simulated board.

use crate::{screen::Screen, Result};
use boot::{board::Board, showcase, view::Scene, Boot, Qemu};
use simulator::SharedBus;
use std::{
    io::{self, BufRead, BufReader, Read, Write},
    os::unix::net::UnixStream,
    thread,
};

pub fn run(Board { boot, scene, notes }: Board) -> Result {
    eprintln!("==> Booting a board with simulated chips");
    let qemu = Qemu::start(Boot {
        is_interactive: true,
        ..boot
    })?;

    // QEMU stops while its console is not read.
    let console = qemu.console.try_clone()?;
    let output = thread::spawn(move || show(console));

    // What is typed before the shell is there would be lost.
    let mut port = BufReader::new(qemu.port.try_clone()?);
    if port.read_line(&mut String::new())? == 0 {
        return Err("the guest did not boot".into());
    }
    let screen = Screen::open(qemu.bus.clone(), scene.clone())?;
    let (rows, columns) = screen.as_ref().map_or((24, 80), |screen| screen.size);
    writeln!(&qemu.port, "{rows} {columns}")?;
    notes.iter().for_each(|note| println!("{note}"));
    println!("Try: lumissil list, or echo 99 | tee */brightness. \"sim help\" breaks LEDs, \"exit\" leaves.");

    let bus = qemu.bus.clone();
    thread::spawn(move || serve_sim(port, &bus, &scene));
    let mut keyboard = qemu.console.try_clone()?;
    thread::spawn(move || {
        io::copy(&mut io::stdin(), &mut keyboard).and_then(|_| keyboard.write_all(b"\nexit\n"))
    });

    Ok(output
        .join()
        .map_err(|_| "the console's thread panicked")??)
}

/// Copies the console to the terminal until the guest ends. A prompt has no newline to flush it.
fn show(mut console: UnixStream) -> io::Result<()> {
    let mut buffer = [0; 4096];
    while let Ok(len @ 1..) = console.read(&mut buffer) {
        let mut out = io::stdout().lock();
        out.write_all(&buffer[..len])?;
        out.flush()?;
    }
    Ok(())
}

fn serve_sim(port: BufReader<UnixStream>, bus: &SharedBus, scene: &Scene) -> io::Result<()> {
    let mut answers = port.get_ref().try_clone()?;
    for line in port.split(b'\n') {
        let (text, verdict) =
            match showcase::sim(&mut bus.lock(), scene, &String::from_utf8_lossy(&line?)) {
                Ok(text) => (text, ".ok"),
                Err(text) => (text, ".error"),
            };
        for line in text.lines().chain([verdict]) {
            writeln!(answers, "{line}")?;
        }
    }
    Ok(())
}
