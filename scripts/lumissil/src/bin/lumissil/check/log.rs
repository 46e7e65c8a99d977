// SPDX-License-Identifier: GPL-2.0

//! The driver's lines in the kernel's log.

use super::report::{not_tried, Outcome};
use crate::stop;
use lumissil::Chip;
use std::{
    fs::File,
    io::{ErrorKind, Read},
    os::unix::fs::OpenOptionsExt,
    time::{Duration, Instant},
};

/// For all its chips, the driver logs this many warnings in this time, and then none.
const RATE_LIMIT: (usize, Duration) = (10, Duration::from_millis(5100));

struct Line {
    text: String,
    /// It was logged no later.
    read_at: Instant,
}

pub struct Log {
    kmsg: Option<File>,
    lines: Vec<Line>,
}

/// The start of a stretch of the log.
#[derive(Clone, Copy)]
pub struct Mark(usize, Instant);

impl Log {
    pub fn open() -> Self {
        let kmsg = File::options()
            .read(true)
            .custom_flags(libc::O_NONBLOCK)
            .open("/dev/kmsg");
        let mut log = Self {
            kmsg: kmsg.ok(),
            lines: Vec::new(),
        };
        log.catch_up();
        log
    }

    fn catch_up(&mut self) {
        let Some(kmsg) = &mut self.kmsg else { return };
        let mut record = [0; 8192];
        loop {
            match kmsg.read(&mut record) {
                Ok(len @ 1..) => self
                    .lines
                    .extend(parse(&String::from_utf8_lossy(&record[..len]))),
                // The next record was overwritten.
                Err(error) if error.kind() == ErrorKind::BrokenPipe => (),
                _ => return,
            }
        }
    }

    /// Returns whether the driver may have held a line back, at some time from `since` on.
    fn may_be_muted(&mut self, since: Instant) -> bool {
        self.catch_up();
        let is_recent = |line: &&Line| line.read_at + RATE_LIMIT.1 > since;
        self.lines.iter().filter(is_recent).count() >= RATE_LIMIT.0
    }

    /// Starts a stretch, if it can be had, at a time when the driver is free to log.
    pub fn mark(&mut self) -> Outcome<Mark> {
        if self.kmsg.is_none() {
            return not_tried("it needs root, to read the kernel's log");
        }
        if self.may_be_muted(Instant::now()) {
            stop::sleep(RATE_LIMIT.1);
            self.catch_up();
        }
        Ok(Mark(self.lines.len(), Instant::now()))
    }

    /// Returns whether the driver has said since `mark` that the chip has lost power.
    pub fn has_loss(&mut self, chip: &Chip, mark: Mark) -> Outcome<bool> {
        let may_be_muted = self.may_be_muted(mark.1);
        let has = |words: &str| {
            let text = format!(" {}: {words}", chip.device);
            self.lines[mark.0..]
                .iter()
                .any(|line| line.text.contains(&text))
        };
        if has("the chip lost power") {
            Ok(true)
        } else if has("lost contact") {
            not_tried("the driver lost contact with the chip meanwhile")
        } else if may_be_muted {
            not_tried("the driver logs too much to tell")
        } else {
            Ok(false)
        }
    }

    /// Returns the lines about that chip or about none, unless the log cannot be read.
    pub fn lines_about(&mut self, chip: &Chip) -> Option<Vec<&str>> {
        self.catch_up();
        let texts = self.lines.iter().map(|line| line.text.as_str());
        let is_own = |text: &&str| text.contains(&chip.device) || !text.contains("leds-lumissil ");
        self.kmsg.is_some().then(|| texts.filter(is_own).collect())
    }
}

/// A record is "level,number,microseconds,flags;text", and then lines of tags.
fn parse(record: &str) -> Option<Line> {
    let (header, text) = record.lines().next()?.split_once(';')?;
    let time: u64 = header.split(',').nth(2)?.parse().ok()?;
    let is_drivers = text.starts_with("leds-lumissil") || text.starts_with("leds_lumissil");
    is_drivers.then(|| Line {
        text: format!("[{:5}.{:06}] {text}", time / 1_000_000, time % 1_000_000),
        read_at: Instant::now(),
    })
}
