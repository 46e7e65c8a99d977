// SPDX-License-Identifier: GPL-2.0

//! This module reads the driver's lines from the kernel's log.

use lumissil::Chip;
use nix::unistd::{lseek, Whence};
use std::{
    fs::File,
    io::{ErrorKind, Read},
    os::unix::fs::OpenOptionsExt,
};

pub struct Log {
    kmsg: Option<File>,
    lines: Vec<String>,
}

impl Log {
    pub fn open() -> Self {
        let kmsg = File::options()
            .read(true)
            .custom_flags(libc::O_NONBLOCK)
            .open("/dev/kmsg");
        let mut log = Self {
            // This skips what "dmesg -c" has cleared, so that the report agrees with dmesg.
            kmsg: kmsg
                .ok()
                .filter(|kmsg| lseek(kmsg, 0, Whence::SeekData).is_ok()),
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

    /// Returns the driver's lines, except those about other chips. Returns `None` if the log cannot
    /// be read.
    pub fn lines_about(&mut self, chip: &Chip) -> Option<Vec<&str>> {
        self.catch_up();
        let texts = self.lines.iter().map(String::as_str);
        let is_own = |text: &&str| text.contains(&chip.device) || !text.contains("leds-lumissil ");
        self.kmsg.is_some().then(|| texts.filter(is_own).collect())
    }
}

/// A record is "level,number,microseconds,flags;text", and then lines of tags.
fn parse(record: &str) -> Option<String> {
    let (header, text) = record.lines().next()?.split_once(';')?;
    let time: u64 = header.split(',').nth(2)?.parse().ok()?;
    let is_drivers = text.starts_with("leds-lumissil") || text.starts_with("leds_lumissil");
    is_drivers.then(|| format!("[{:5}.{:06}] {text}", time / 1_000_000, time % 1_000_000))
}
