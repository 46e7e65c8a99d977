// SPDX-License-Identifier: GPL-2.0

//! Lines from the user, in a wait that a signal ends.

use crate::stop;
use std::{
    io::{self, BufRead},
    sync::mpsc::{self, Receiver, RecvTimeoutError},
    thread,
};

pub struct Keyboard(Receiver<String>);

impl Keyboard {
    pub fn open() -> Self {
        let (sender, lines) = mpsc::sync_channel(0);
        thread::spawn(move || {
            let mut lines = io::stdin().lock().split(b'\n').map_while(Result::ok);
            lines.try_for_each(|line| sender.send(String::from_utf8_lossy(&line).trim().into()))
        });
        Self(lines)
    }

    /// Returns `None` at the end of the input, or after a signal.
    pub fn line(&self) -> Option<String> {
        while !stop::is_asked() {
            match self.0.recv_timeout(stop::GLANCE) {
                Err(RecvTimeoutError::Timeout) => (),
                line => return line.ok(),
            }
        }
        None
    }
}
