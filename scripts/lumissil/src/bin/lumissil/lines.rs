// SPDX-License-Identifier: GPL-2.0

//! This module reads the lines of standard input for `lumissil text`. It does so in a thread of its
//! own, so that a text can scroll and a signal can come while the input is silent.

use crate::{stop, Result};
use std::{
    io::{self, BufRead, Read},
    sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender},
    thread,
    time::Duration,
};

/// The most bytes of a line. Such a line takes over an hour to scroll at the default speed.
const MOST_LINE_BYTES: usize = 16 << 10;

/// The most bytes of input that are kept for `--loop`.
const MOST_KEPT_BYTES: usize = 1 << 20;

pub enum Next {
    Line(String),
    NotYet,
    /// The input has ended, or a signal has come.
    End,
}

pub struct Lines(Receiver<Result<String>>);

impl Lines {
    /// If `loops` is set, the lines start again once the input has ended.
    pub fn start(loops: bool) -> Self {
        let (sender, receiver) = mpsc::sync_channel(0);
        thread::spawn(move || {
            if let Err(error) = send_all(&sender, loops) {
                let _ = sender.send(Err(format!("standard input: {error}").into()));
            }
        });
        Self(receiver)
    }

    /// Returns the next line that is not blank, without the white space at its ends.
    pub fn next(&mut self, waits: bool) -> Result<Next> {
        let interval = if waits {
            stop::SIGNAL_POLL_INTERVAL
        } else {
            Duration::ZERO
        };
        while !stop::is_requested() {
            match self.0.recv_timeout(interval) {
                Ok(line) => return Ok(Next::Line(line?)),
                Err(RecvTimeoutError::Timeout) if waits => (),
                Err(RecvTimeoutError::Timeout) => return Ok(Next::NotYet),
                Err(RecvTimeoutError::Disconnected) => break,
            }
        }
        Ok(Next::End)
    }
}

fn send_all(sender: &SyncSender<Result<String>>, loops: bool) -> Result {
    let (mut input, mut kept, mut total) = (io::stdin().lock(), Vec::new(), 0usize);
    for number in 1u64.. {
        let mut bytes = Vec::new();
        match input
            .by_ref()
            .take(MOST_LINE_BYTES as u64 + 1)
            .read_until(b'\n', &mut bytes)?
        {
            0 => break,
            1..=MOST_LINE_BYTES => (),
            _ => return Err(format!("line {number} has more than {MOST_LINE_BYTES} bytes").into()),
        }
        let line = String::from_utf8(bytes).map_err(|_| format!("line {number} is not UTF-8"))?;
        let line = line
            .trim_matches(|character: char| character.is_whitespace() || character == '\u{feff}');
        if line.is_empty() {
            continue;
        }
        // A pipe may never end, so too much input is an error only once it has to be repeated.
        total = total.saturating_add(line.len());
        if loops && total <= MOST_KEPT_BYTES {
            kept.push(line.to_string());
        }
        sender.send(Ok(line.into()))?;
    }

    if loops && total > MOST_KEPT_BYTES {
        return Err(format!("--loop can repeat {MOST_KEPT_BYTES} bytes at most").into());
    }
    kept.iter()
        .cycle()
        .try_for_each(|line| Ok(sender.send(Ok(line.clone()))?))
}
