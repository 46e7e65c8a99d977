// SPDX-License-Identifier: GPL-2.0

//! This module keeps a live view at the top of the terminal, while text scrolls below it.

use crate::Result;
use boot::view::Scene;
use simulator::SharedBus;
use std::{
    io::{self, IsTerminal, Write},
    process::{Command, Stdio},
    sync::mpsc::{self, RecvTimeoutError},
    thread::{self, JoinHandle},
    time::Duration,
};

const REFRESH: Duration = Duration::from_millis(40);

fn stty(arguments: &[&str]) -> Result<String> {
    let output = Command::new("stty")
        .args(arguments)
        .stdin(Stdio::inherit())
        .output()?;
    Ok(String::from_utf8(output.stdout)?.trim().into())
}

/// Owns the terminal, in raw mode, until it is dropped.
pub struct Screen {
    settings: String,
    painter: Option<(mpsc::Sender<()>, JoinHandle<()>)>,
    /// The size of what scrolls: rows and columns.
    pub size: (usize, usize),
}

impl Screen {
    /// Returns `None` if there is no terminal, or it is too small or plain for the view.
    pub fn open(bus: SharedBus, scene: Scene) -> Result<Option<Self>> {
        let is_plain = std::env::var_os("NO_COLOR").is_some()
            || std::env::var("TERM").is_ok_and(|term| term == "dumb");
        if is_plain || !io::stdin().is_terminal() || !io::stdout().is_terminal() {
            return Ok(None);
        }
        // A terminal that does not know its size says 0.
        let size: Vec<usize> = stty(&["size"])?
            .split(' ')
            .filter_map(|n| n.parse().ok())
            .filter(|&n| n > 0)
            .collect();
        let [rows, columns] = size[..].try_into().unwrap_or([24, 80]);
        let (height, width) = scene.size();
        let top = height + 2;
        if rows < top + 4 || columns < 2 * width + 2 {
            return Ok(None);
        }

        let settings = stty(&["-g"])?;
        // Without signals, Ctrl-C arrives as a byte, and the terminal is always put back.
        stty(&["-icanon", "-echo", "-isig", "-icrnl"])?;
        print!("\x1b[2J\x1b[{top};{rows}r\x1b[{top};1H");

        let (stop, stopped) = mpsc::channel();
        let painter = thread::spawn(move || {
            let mut shown = Vec::new();
            while stopped.recv_timeout(REFRESH) == Err(RecvTimeoutError::Timeout) {
                let lines = scene.colored(&mut bus.lock());
                if lines != shown {
                    let mut out = io::stdout().lock();
                    let _ = write!(out, "\x1b7\x1b[H{}\x1b[K\x1b8", lines.join("\x1b[K\r\n"))
                        .and_then(|()| out.flush());
                    shown = lines;
                }
            }
        });
        Ok(Some(Self {
            settings,
            painter: Some((stop, painter)),
            size: (rows - top + 1, columns),
        }))
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        if let Some((stop, painter)) = self.painter.take() {
            drop(stop);
            let _ = painter.join();
        }
        println!("\x1b7\x1b[r\x1b8");
        let _ = stty(&[&self.settings]);
    }
}
