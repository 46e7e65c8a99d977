// SPDX-License-Identifier: GPL-2.0

//! This module reads lines from the user. A signal ends the wait for a line.

use crate::stop;
use std::{
    io::{self, BufRead, Read},
    iter,
    sync::mpsc::{self, Receiver, RecvTimeoutError},
    thread,
};

/// The rest of a longer line is dropped, so that an endless line cannot fill the memory.
const MAX_LINE_LEN: u64 = 256;

fn read_line() -> io::Result<Option<String>> {
    let (mut input, mut line) = (io::stdin().lock(), Vec::new());
    let len = input
        .by_ref()
        .take(MAX_LINE_LEN)
        .read_until(b'\n', &mut line)?;
    if len as u64 == MAX_LINE_LEN && !line.ends_with(b"\n") {
        input.skip_until(b'\n')?;
    }
    Ok((len != 0).then(|| String::from_utf8_lossy(&line).trim().into()))
}

pub struct Keyboard(Receiver<String>);

impl Keyboard {
    pub fn open() -> Self {
        let (sender, lines) = mpsc::sync_channel(0);
        thread::spawn(move || {
            iter::from_fn(|| read_line().ok()?).try_for_each(|line| sender.send(line))
        });
        Self(lines)
    }

    /// Returns `None` at the end of the input, or after a signal.
    pub fn line(&self) -> Option<String> {
        while !stop::is_requested() {
            match self.0.recv_timeout(stop::SIGNAL_POLL_INTERVAL) {
                Err(RecvTimeoutError::Timeout) => (),
                line => return line.ok(),
            }
        }
        None
    }
}
