// SPDX-License-Identifier: GPL-2.0

//! This module connects the simulated lines to the PL061 GPIO controller of QEMU's `virt` board,
//! through qtest.
//!
//! Unlike virtio-gpio, the PL061 keeps working across a suspend, and raises real hard interrupts.

use crate::SharedBus;
use std::{
    io::{self, BufRead, BufReader, ErrorKind, Write},
    os::unix::net::UnixStream,
    sync::{Arc, Mutex, OnceLock},
    thread,
    time::Duration,
};

/// The lines that carry INTB to the guest. The guest drives all others.
pub const INTERRUPT_LINES: [usize; 2] = [6, 7];

struct Connection {
    stream: BufReader<UnixStream>,
    partial_line: String,
    device: String,
    levels: [Option<bool>; INTERRUPT_LINES.len()],
    bus: SharedBus,
}

/// The link between the lines and the guest. Until it is connected, it does nothing.
#[derive(Clone, Default)]
pub struct Pins(Arc<OnceLock<Mutex<Connection>>>);

impl Pins {
    /// Takes over the GPIO controller at the QOM path `device`, until QEMU closes `qtest`.
    pub fn connect(&self, qtest: UnixStream, device: &str, bus: SharedBus) -> io::Result<()> {
        let mut connection = Connection {
            stream: BufReader::new(qtest),
            partial_line: String::new(),
            device: device.into(),
            levels: [None; INTERRUPT_LINES.len()],
            bus,
        };
        connection.command(&format!("irq_intercept_out {device}"))?;
        connection.exchange()?;
        self.0
            .set(Mutex::new(connection))
            .map_err(|_| io::Error::other("already connected"))?;

        let pins = self.clone();
        thread::spawn(move || {
            while pins.exchange().is_ok() {
                thread::sleep(Duration::from_millis(2));
            }
        });
        Ok(())
    }

    /// Brings both sides up to date.
    ///
    /// QEMU reports an output before the guest runs on, so a call before each I2C message keeps the
    /// two in their true order.
    pub fn exchange(&self) -> io::Result<()> {
        match self.0.get().map(Mutex::lock) {
            Some(Ok(mut connection)) => connection.exchange(),
            Some(Err(_)) => Err(io::Error::other("another exchange panicked")),
            None => Ok(()),
        }
    }
}

impl Connection {
    fn exchange(&mut self) -> io::Result<()> {
        let started = self.bus.lock().now();
        self.stream.get_ref().set_nonblocking(true)?;
        match self.next_reply() {
            Err(error) if error.kind() == ErrorKind::WouldBlock => (),
            other => {
                return Err(other.map_or_else(
                    |error| error,
                    |reply| io::Error::other(format!("unasked: {reply}")),
                ))
            }
        }

        self.bus.lock().lines_seen = Some(started);

        for (index, line) in INTERRUPT_LINES.into_iter().enumerate() {
            let level = self.bus.lock().interrupt_level(line);
            if self.levels[index].replace(level) != Some(level) {
                self.command(&format!(
                    "set_irq_in {} unnamed-gpio-in {line} {}",
                    self.device,
                    u8::from(level)
                ))?;
            }
        }
        Ok(())
    }

    fn command(&mut self, command: &str) -> io::Result<()> {
        self.stream.get_ref().set_nonblocking(false)?;
        self.stream
            .get_mut()
            .write_all(format!("{command}\n").as_bytes())?;
        match self.next_reply()? {
            reply if reply == "OK" => Ok(()),
            reply => Err(io::Error::other(format!("{command}: {reply}"))),
        }
    }

    /// Applies the changes of outputs, up to the next line that is something else.
    fn next_reply(&mut self) -> io::Result<String> {
        loop {
            if self.stream.read_line(&mut self.partial_line)? == 0 {
                return Err(ErrorKind::UnexpectedEof.into());
            }
            let text = std::mem::take(&mut self.partial_line);
            match text.split_whitespace().collect::<Vec<_>>()[..] {
                ["IRQ", edge, line] => self
                    .bus
                    .lock()
                    .drive_line(line.parse().map_err(io::Error::other)?, edge == "raise"),
                _ => return Ok(text.trim_end().into()),
            }
        }
    }
}
