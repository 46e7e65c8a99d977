// SPDX-License-Identifier: GPL-2.0

//! Lines from the user, in a wait that a signal ends.

use crate::stop;
use std::{
    io::{self, BufRead, Read},
    iter,
    sync::mpsc::{self, Receiver, RecvTimeoutError},
    thread,
};

/// No answer is longer. The rest of a line is dropped, so that an endless one cannot fill the memory.
const LONGEST_LINE: u64 = 256;

fn read_line() -> io::Result<Option<String>> {
    let (mut input, mut line) = (io::stdin().lock(), Vec::new());
    let len = input
        .by_ref()
        .take(LONGEST_LINE)
        .read_until(b'\n', &mut line)?;
    if len as u64 == LONGEST_LINE && !line.ends_with(b"\n") {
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
        while !stop::is_asked() {
            match self.0.recv_timeout(stop::GLANCE) {
                Err(RecvTimeoutError::Timeout) => (),
                line => return line.ok(),
            }
        }
        None
    }
}
