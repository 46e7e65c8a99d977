// SPDX-License-Identifier: GPL-2.0

//! This module drives a booted guest through its agent.

use crate::{
    devicetree::{apply, compile, on_bus},
    Boot, Controller, Qemu,
};
use agent::{Errno, FileWrite, Request};
use serde::de::DeserializeOwned;
use simulator::Bus;
use std::{
    io::{BufRead, BufReader},
    os::unix::net::UnixStream,
    sync::{Arc, Mutex, MutexGuard},
    thread,
    time::Duration,
};

const RIG: &str = "/sys/kernel/debug/test-rig";
const DRIVER: &str = "/sys/bus/i2c/drivers/leds-lumissil";

/// A guest that says nothing for this long has hung.
const TIMEOUT: Duration = Duration::from_secs(120);

/// Returns the path of a file of an LED.
pub fn led(name: &str, file: &str) -> String {
    format!("/sys/class/leds/{name}/{file}")
}

/// Methods panic if the guest dies, or if it refuses a request that has no `try_` in its name.
pub struct Guest {
    pub qemu: Qemu,
    replies: Mutex<BufReader<UnixStream>>,
    console: Arc<Mutex<String>>,
    log: Mutex<Vec<String>>,
}

impl Guest {
    pub fn boot(boot: Boot) -> Self {
        let qemu = Qemu::start(boot).expect("QEMU should start");
        qemu.port.set_read_timeout(Some(TIMEOUT)).unwrap();

        let console = Arc::new(Mutex::new(String::new()));
        let (stream, text) = (qemu.console.try_clone().unwrap(), console.clone());
        thread::spawn(move || {
            for line in BufReader::new(stream).split(b'\n').map_while(Result::ok) {
                *text.lock().unwrap() += &format!("{}\n", String::from_utf8_lossy(&line));
            }
        });

        let replies = Mutex::new(BufReader::new(qemu.port.try_clone().unwrap()));
        let guest = Self {
            qemu,
            replies,
            console,
            log: Mutex::default(),
        };
        guest.reply::<bool>();
        guest
    }

    pub fn bus(&self) -> MutexGuard<'_, Bus> {
        self.qemu.bus.lock()
    }

    /// Returns what the guest has printed: errors, and anything worse.
    pub fn console(&self) -> String {
        self.console.lock().unwrap().clone()
    }

    /// Sends a request. [`Self::reply`] gets the answer.
    pub fn send(&self, request: &Request) {
        agent::send(&mut &self.qemu.port, request).unwrap_or_else(|error| self.died(error));
    }

    pub fn reply<T: DeserializeOwned>(&self) -> T {
        let reply = agent::receive(&mut *self.replies.lock().unwrap());
        // The guest may have changed a pin as its last act.
        let _ = self.qemu.pins.exchange();
        reply.unwrap_or_else(|error| self.died(error))
    }

    pub fn ask<T: DeserializeOwned>(&self, request: Request) -> T {
        self.send(&request);
        self.reply()
    }

    fn died(&self, error: std::io::Error) -> ! {
        thread::sleep(Duration::from_millis(200));
        panic!(
            "the guest died or hung ({error}). Its console:\n{}",
            self.console()
        );
    }

    pub fn try_write_at(&self, path: &str, offset: u64, bytes: &[u8]) -> Result<(), Errno> {
        let write = FileWrite {
            path: path.into(),
            offset,
            bytes: bytes.into(),
        };
        self.ask::<Vec<_>>(Request::Write(vec![write])).remove(0)
    }

    /// Writes a line, as `echo` does.
    pub fn try_write(&self, path: &str, text: impl ToString) -> Result<(), Errno> {
        self.try_write_at(path, 0, (text.to_string() + "\n").as_bytes())
    }

    #[track_caller]
    pub fn write(&self, path: &str, text: impl ToString) {
        self.write_all([(path.to_string(), text)]);
    }

    /// Writes a line to each of many files, in one exchange.
    #[track_caller]
    pub fn write_all(&self, lines: impl IntoIterator<Item = (String, impl ToString)>) {
        let lines: Vec<_> = lines
            .into_iter()
            .map(|(path, text)| (path, text.to_string() + "\n"))
            .collect();
        let writes = lines.iter().map(|(path, text)| FileWrite {
            path: path.clone(),
            offset: 0,
            bytes: text.clone().into(),
        });
        let results: Vec<Result<(), Errno>> = self.ask(Request::Write(writes.collect()));
        for (result, (path, text)) in results.into_iter().zip(lines) {
            assert_eq!(result, Ok(()), "writing {text:?} to {path}");
        }
    }

    pub fn try_read_bytes(&self, path: &str) -> Result<Vec<u8>, Errno> {
        self.ask::<Vec<_>>(Request::Read(vec![path.into()]))
            .remove(0)
    }

    #[track_caller]
    pub fn read(&self, path: &str) -> String {
        self.read_all(vec![path.into()]).remove(0)
    }

    /// Reads text files, less the white space at their ends, in one exchange.
    #[track_caller]
    pub fn read_all(&self, paths: Vec<String>) -> Vec<String> {
        let results: Vec<Result<Vec<u8>, Errno>> = self.ask(Request::Read(paths.clone()));
        let texts = results
            .into_iter()
            .zip(paths)
            .map(|(result, path)| match result {
                Ok(bytes) => String::from_utf8_lossy(&bytes).trim_end().into(),
                Err(errno) => panic!("reading {path}: error {errno}"),
            });
        texts.collect()
    }

    pub fn exists(&self, path: &str) -> bool {
        self.try_read_bytes(path) != Err(2)
    }

    /// Runs a script under `sh -e`, and returns whether it succeeded and what it printed.
    pub fn try_shell(&self, script: &str) -> (bool, String) {
        self.ask(Request::Shell(script.into()))
    }

    #[track_caller]
    pub fn shell(&self, script: &str) -> String {
        let (succeeded, output) = self.try_shell(script);
        assert!(succeeded, "{script}\nfailed with:\n{output}");
        output.trim_end().into()
    }

    /// Returns the kernel's log since [`Self::clear_log`].
    pub fn log(&self) -> Vec<String> {
        let records: Vec<String> = self.ask(Request::KernelLog);
        // A record is "level,number,time,flags;text", and then lines of tags.
        let texts = records
            .iter()
            .filter_map(|record| record.lines().next()?.split_once(';'));
        let mut log = self.log.lock().unwrap();
        log.extend(texts.map(|(_, text)| text.to_string()));
        log.clone()
    }

    /// Forgets the lines that [`Self::log`] has returned.
    pub fn clear_log(&self) {
        self.log.lock().unwrap().clear();
    }

    /// Writes to a file of the test module.
    #[track_caller]
    pub fn rig(&self, file: &str, value: usize) {
        self.write(&format!("{RIG}/{file}"), value);
    }

    /// Applies an overlay to the running kernel, which probes its devices before this returns.
    #[track_caller]
    pub fn apply_source(&self, source: &str) {
        let overlay = compile(source, &["-q"]);
        let (file, blob) = if self.exists(&format!("{RIG}/overlay")) {
            ("overlay", overlay)
        } else {
            ("tree", apply(&self.qemu.tree, &overlay))
        };
        let written = self.try_write_at(&format!("{RIG}/{file}"), 0, &blob);
        assert_eq!(written, Ok(()));
    }

    /// Describes chips to the kernel, whether or not they are on the bus.
    #[track_caller]
    pub fn describe(&self, controllers: &[&Controller]) {
        self.apply_source(&on_bus(
            &controllers
                .iter()
                .map(|controller| controller.node())
                .collect::<String>(),
        ));
    }

    /// Puts a chip on the bus.
    pub fn place(&self, controller: &Controller) {
        self.bus().add(controller.simulated());
    }

    /// Puts chips on the bus, and has the driver bind them.
    #[track_caller]
    pub fn install(&self, controllers: &[&Controller]) {
        controllers
            .iter()
            .for_each(|controller| self.place(controller));
        self.describe(controllers);
        for controller in controllers {
            assert!(
                self.is_bound(controller),
                "{} did not bind: {:#?}",
                controller.device(),
                self.log()
            );
        }
    }

    pub fn is_bound(&self, controller: &Controller) -> bool {
        self.exists(&controller.file("driver"))
    }

    pub fn try_bind(&self, controller: &Controller) -> Result<(), Errno> {
        self.try_write(&format!("{DRIVER}/bind"), controller.device())
    }

    #[track_caller]
    pub fn bind(&self, controller: &Controller) {
        assert_eq!(self.try_bind(controller), Ok(()), "{:#?}", self.log());
    }

    #[track_caller]
    pub fn unbind(&self, controller: &Controller) {
        self.write(&format!("{DRIVER}/unbind"), controller.device());
    }

    /// Returns the names of all LEDs, sorted.
    pub fn leds(&self) -> Vec<String> {
        self.shell("ls /sys/class/leds")
            .lines()
            .map(String::from)
            .collect()
    }
}
