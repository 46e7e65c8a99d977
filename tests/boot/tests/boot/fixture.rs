// SPDX-License-Identifier: GPL-2.0

//! This module gives each test a guest, and checks afterwards what must hold after every test.

pub use boot::{led, Boot, Controller, Guest};
pub use boot_macros::boot_test;
pub use simulator::{Fault, Glitch, Kind, Light};

use agent::{Errno, Request};
use std::{
    fmt::Debug,
    ops::{Deref, DerefMut},
    sync::Mutex,
    thread,
    time::{Duration, Instant},
};

pub const EIO: Errno = 5;
pub const EACCES: Errno = 13;
pub const EINVAL: Errno = 22;
pub const ENODATA: Errno = 61;
pub const ENOLINK: Errno = 67;

/// The GPIO lines of the board. Line 3 is QEMU's, and line 5 switches the regulator.
pub const SDB: usize = 0;
pub const OTHER_SDB: usize = 1;
pub const IICRST: usize = 2;
pub const VCC: usize = 5;
pub const INTB: usize = 6;

/// The timeout of [`eventually`]. It is very long, so that a slow machine fails no test.
const TIMEOUT: Duration = Duration::from_secs(20);

/// How long a chip must stay dark to count as dark. An update takes a small part of this.
const DARK_TIME_MS: u64 = 300;

const SPLAT_MARKS: [&str; 13] = [
    "BUG:",
    "WARNING:",
    "Oops",
    "Call trace:",
    "Call Trace:",
    "CFI failure",
    "Internal error",
    "INFO: ",
    "nobody cared",
    "rust_kernel: panicked",
    "ERROR: memory leak",
    "suspected memory leaks",
    "Kernel panic",
];

/// The idle guests. The pool grows until it has one for each test that runs at once.
type Pool = Mutex<Vec<Guest>>;

/// A guest for the length of one test.
pub struct Fixture {
    guest: Option<Guest>,
    /// The pool to which the guest returns, if it is shared with other tests.
    pool: Option<&'static Pool>,
}

/// Returns a guest that other tests use before and after, with an empty bus.
pub fn guest() -> Fixture {
    static POOL: Pool = Pool::new(Vec::new());
    borrow_from(&POOL, Boot::default())
}

/// Like [`guest`], with two CPUs for the tests of races.
pub fn racing_guest() -> Fixture {
    static POOL: Pool = Pool::new(Vec::new());
    borrow_from(
        &POOL,
        Boot {
            cpus: 2,
            ..Boot::default()
        },
    )
}

fn borrow_from(pool: &'static Pool, boot: Boot) -> Fixture {
    let idle = pool.lock().unwrap().pop();
    Fixture {
        guest: Some(idle.unwrap_or_else(|| Guest::boot(boot))),
        pool: Some(pool),
    }
}

/// Boots a guest for one test alone.
pub fn own_guest(boot: Boot) -> Fixture {
    Fixture {
        guest: Some(Guest::boot(boot)),
        pool: None,
    }
}

/// Returns a shared guest with one chip bound.
pub fn guest_with(controller: &Controller) -> Fixture {
    let guest = guest();
    guest.install(&[controller]);
    guest
}

/// Returns the chips that have a global current and a detection.
pub fn dimming_kinds() -> impl Iterator<Item = Kind> {
    Kind::ALL.into_iter().filter(|kind| kind.dims())
}

/// Returns each of `kinds` with a page lock that closes at any message, and then two with one that
/// does not.
pub fn both_readings(kinds: &[Kind]) -> impl Iterator<Item = (Kind, bool)> + '_ {
    let lasting = [Kind::Is31fl3733, Kind::Is31fl3743a].map(|kind| (kind, true));
    kinds.iter().map(|&kind| (kind, false)).chain(lasting)
}

pub fn is_splat(line: &str) -> bool {
    SPLAT_MARKS.iter().any(|mark| line.contains(mark))
}

pub fn sleep_ms(milliseconds: u64) {
    thread::sleep(Duration::from_millis(milliseconds));
}

/// Waits until `observe` returns `expected`.
#[track_caller]
pub fn eventually<T: PartialEq<E> + Debug, E: Debug>(expected: E, mut observe: impl FnMut() -> T) {
    let deadline = Instant::now() + TIMEOUT;
    loop {
        let observed = observe();
        if observed == expected {
            return;
        }
        assert!(
            Instant::now() < deadline,
            "waited for {expected:?}, but there is {observed:?}"
        );
        sleep_ms(2);
    }
}

impl Fixture {
    pub fn light(&self, controller: &Controller, dot: usize) -> Light {
        self.bus().chip(controller.address).light(dot)
    }

    /// Returns the dots that show a steady PWM value, with that value.
    pub fn steady_dots(&self, controller: &Controller) -> Vec<(usize, u32)> {
        let lights = self
            .bus()
            .chip(controller.address)
            .lights()
            .into_iter()
            .enumerate();
        lights
            .filter(|(_, light)| light.pwm != 0 && light.engine.is_none())
            .map(|(dot, light)| (dot, light.pwm))
            .collect()
    }

    /// Returns the mean current of a chip's LEDs.
    pub fn led_microamps(&self, controller: &Controller) -> f64 {
        self.bus().chip(controller.address).led_microamps()
    }

    /// Sets `supply_max_microamp`, and makes the simulator hold the chip to it from the moment at
    /// which the write has succeeded.
    pub fn try_set_budget(&self, controller: &Controller, microamps: u32) -> Result<(), Errno> {
        let budget = Some(microamps).filter(|&microamps| microamps != 0);
        let enforce = |budget| {
            let mut bus = self.bus();
            std::mem::replace(&mut bus.chip(controller.address).budget_microamps, budget)
        };
        // Meanwhile, the higher of the two budgets holds.
        let old = enforce(None);
        enforce(old.zip(budget).map(|(old, new)| old.max(new)));
        self.try_write(&controller.file("supply_max_microamp"), microamps)?;
        enforce(budget);
        Ok(())
    }

    /// Returns the dots that an engine drives.
    pub fn breathing_dots(&self, controller: &Controller) -> Vec<usize> {
        let lights = self.bus().chip(controller.address).lights();
        (0..lights.len())
            .filter(|&dot| lights[dot].engine.is_some())
            .collect()
    }

    /// Waits until these dots show these levels, and all others are dark or breathing.
    ///
    /// A chip is also dark before the driver has acted, and between two flashes. So if no level is
    /// above 0, the chip must then stay dark for [`DARK_TIME_MS`].
    #[track_caller]
    pub fn expect_picture(&self, controller: &Controller, levels: &[(usize, u32)]) {
        let lit = levels.iter().filter(|(_, level)| *level != 0);
        let mut expected: Vec<_> = lit
            .map(|&(dot, level)| (dot, controller.pwm_of(level)))
            .collect();
        expected.sort();
        eventually(&expected[..], || self.steady_dots(controller));
        if expected.is_empty() {
            let times_lit = || self.bus().chip(controller.address).times_lit;
            let before = times_lit();
            assert_eq!(self.steady_dots(controller), [], "it did not stay dark");
            sleep_ms(DARK_TIME_MS);
            assert_eq!(times_lit(), before, "it did not stay dark");
        }
    }

    /// Returns once the guest has answered and the bus has then been silent for a while.
    pub fn settle(&self) {
        let deadline = Instant::now() + 6 * TIMEOUT;
        loop {
            assert!(Instant::now() < deadline, "the bus does not fall silent");
            let messages = self.bus().log.len();
            self.read("/proc/uptime");
            sleep_ms(100);
            if self.bus().log.len() == messages {
                return;
            }
        }
    }

    /// Returns the bytes that `action` puts on the wire, with all chips kept awake and quiet.
    pub fn wire_bytes_of(&self, action: impl FnOnce()) -> usize {
        self.keep_awake_and_quiet();
        self.traffic_of(action)
    }

    /// Like [`Self::keep_awake`], and also delays the periodic check for a reset by a minute. The
    /// check stays on, so that an update costs what it costs by default.
    pub fn keep_awake_and_quiet(&self) {
        self.keep_awake();
        self.shell("for file in /sys/bus/i2c/drivers/leds-lumissil/*-*/reset_check_ms; do [ ! -e $file ] || grep -qxE '0|60000' $file || echo 60000 >$file; done");
    }

    pub fn keep_awake(&self) {
        self.shell("for file in /sys/bus/i2c/drivers/leds-lumissil/*-*/power/control; do [ ! -e $file ] || echo on >$file; done");
    }

    pub fn start_udev(&self) {
        self.shell("systemd-udevd --daemon");
        self.ask_udev("control --ping");
    }

    /// Returns once udev has handled the events so far.
    pub fn settle_udev(&self) {
        self.ask_udev("settle");
    }

    /// Runs `udevadm`, and repeats it if the daemon closes the connection. The daemon does that if
    /// a message arrives after it has accepted the connection but before it has set `SO_PASSCRED`,
    /// because such a message has no sender.
    fn ask_udev(&self, request: &str) {
        let command = format!("udevadm {request}");
        let (succeeded, output) = (0..5)
            .map(|_| self.try_shell(&command))
            .find(|(_, output)| !output.contains("Failed to wait for daemon to reply"))
            .expect("udev hung up five times");
        assert!(succeeded, "{command}: {output}");
    }

    /// Returns the bytes that `action` puts on the wire.
    pub fn traffic_of(&self, action: impl FnOnce()) -> usize {
        self.settle();
        self.bus().log.clear();
        action();
        self.settle();
        self.bus().wire_bytes()
    }

    /// Sets `global_current`, if the chip has one.
    pub fn dim(&self, chip: &Controller, current: u32) {
        if chip.kind.dims() {
            self.write(&chip.file("global_current"), current);
        }
    }

    /// Gives an LED the pattern trigger, and then a hardware pattern.
    #[track_caller]
    pub fn breathe(&self, name: &str, repeat: i32, pattern: &str) {
        let writes = [
            ("trigger", "pattern"),
            ("repeat", &repeat.to_string()),
            ("hw_pattern", pattern),
        ];
        self.write_all(writes.map(|(file, text)| (led(name, file), text.to_string())));
    }

    /// Returns the log lines that the driver wrote about a chip.
    pub fn lines_about(&self, controller: &Controller) -> Vec<String> {
        let prefix = format!("leds-lumissil {}: ", controller.device());
        let log = self.log();
        let lines = log.iter().filter_map(|line| line.strip_prefix(&prefix));
        lines
            .filter(|line| !line.starts_with("probe with driver"))
            .map(String::from)
            .collect()
    }

    /// Writes junk to a file until the driver logs `line`. Earlier lines may have used up the rate
    /// limit of its log.
    #[track_caller]
    pub fn expect_complaint(&self, controller: &Controller, file: &str, line: &str) {
        eventually(Some(line.to_string()), || {
            assert_eq!(self.try_write(file, "junk"), Err(EINVAL));
            self.lines_about(controller).pop()
        });
    }

    pub fn watch(&self, paths: &[&str]) {
        self.ask::<bool>(Request::Watch(
            paths.iter().map(|path| path.to_string()).collect(),
        ));
    }

    /// Returns the watched files that wake poll() within the time.
    pub fn woken(&self, timeout_ms: u32) -> Vec<String> {
        self.ask(Request::Poll(timeout_ms))
    }

    /// Suspends all devices for a second, and returns what `observe` sees meanwhile.
    pub fn while_suspended<T>(&self, controller: &Controller, observe: impl FnOnce() -> T) -> T {
        self.write(&controller.file("power/control"), "on");
        self.while_suspended_from(|| !self.bus().chip(controller.address).is_awake(), observe)
    }

    /// Like [`Self::while_suspended`]. `has_begun` returns whether the devices are being suspended.
    pub fn while_suspended_from<T>(
        &self,
        has_begun: impl FnMut() -> bool,
        observe: impl FnOnce() -> T,
    ) -> T {
        self.write("/sys/power/pm_test", "devices");
        self.write("/sys/module/suspend/parameters/pm_test_delay", 1);
        self.send(&Request::Shell("echo mem >/sys/power/state".into()));
        eventually(true, has_begun);
        // A chip gets more messages after its light has changed. On a busy host they can take
        // longer than any fixed delay, so this waits until the bus has been silent for a while.
        let (mut messages, mut since) = (self.bus().log.len(), Instant::now());
        while since.elapsed() < Duration::from_millis(300) {
            sleep_ms(10);
            let count = self.bus().log.len();
            if count != messages {
                (messages, since) = (count, Instant::now());
            }
        }
        let observed = observe();
        assert_eq!(self.reply::<(bool, String)>(), (true, String::new()));
        observed
    }

    /// Returns kmemleak's report. The test must declare that it needs `Kmemleak`.
    pub fn leaks(&self) -> String {
        let file = "/sys/kernel/debug/kmemleak";
        // kmemleak reports only what is five seconds old, and unchanged between two scans.
        let old_enough = Instant::now() + Duration::from_millis(5100);
        self.write(file, "scan");
        thread::sleep(old_enough.saturating_duration_since(Instant::now()));
        self.write(file, "scan");
        self.read(file)
    }

    #[track_caller]
    pub fn expect_no_leaks(&self) {
        let report = self.leaks();
        assert!(report.is_empty(), "{report}");
    }

    /// Runs the checks that follow every test, and removes all chips.
    pub fn clear(&self) {
        {
            let mut bus = self.bus();
            (bus.glitch, bus.is_held, bus.clock_hz) = (Glitch::None, false, None);
        }
        self.rig("remove-overlays", 1);
        self.check();
        assert_eq!(self.shell("ls /sys/class/leds"), "");
        self.bus().clear();
        self.clear_log();
    }

    fn check(&self) {
        let log = self.log();
        let from_splat: Vec<_> = log
            .iter()
            .map(String::as_str)
            .skip_while(|line| !is_splat(line))
            .collect();
        assert!(
            from_splat.is_empty(),
            "the kernel complained:\n{}",
            from_splat.join("\n")
        );
        assert_eq!(
            self.bus().violations,
            [""; 0],
            "the driver broke the protocol"
        );
    }
}

impl Deref for Fixture {
    type Target = Guest;

    fn deref(&self) -> &Guest {
        self.guest.as_ref().unwrap()
    }
}

impl DerefMut for Fixture {
    fn deref_mut(&mut self) -> &mut Guest {
        self.guest.as_mut().unwrap()
    }
}

impl Drop for Fixture {
    /// A guest whose test failed is not used again.
    fn drop(&mut self) {
        if thread::panicking() {
            eprintln!(
                "violations: {:#?}\nconsole:\n{}",
                self.bus().violations,
                self.console()
            );
        } else if let Some(pool) = self.pool {
            self.clear();
            pool.lock().unwrap().extend(self.guest.take());
        } else if self.qemu.has_exited() {
            assert!(!is_splat(&self.console()), "{}", self.console());
            assert_eq!(self.bus().violations, [""; 0]);
        } else {
            self.check();
        }
    }
}
