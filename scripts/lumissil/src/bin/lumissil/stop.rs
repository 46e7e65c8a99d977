// SPDX-License-Identifier: GPL-2.0

//! Puts off the end that a signal asks for, until the LEDs are in order.

use signal_hook::{
    consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM},
    flag, low_level,
};
use std::{
    fs, io,
    sync::{
        atomic::{AtomicUsize, Ordering},
        Arc, LazyLock,
    },
    thread,
    time::{Duration, Instant},
};

/// The longest that a signal goes unnoticed.
pub const GLANCE: Duration = Duration::from_millis(100);

static SIGNAL: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);

/// Catches the signals that would end the process, from here on.
pub fn catch() -> io::Result<()> {
    let hangup = (!is_under_nohup()).then_some(SIGHUP);
    for signal in [SIGINT, SIGQUIT, SIGTERM].into_iter().chain(hangup) {
        flag::register_usize(signal, SIGNAL.clone(), signal as usize)?;
    }
    Ok(())
}

fn is_under_nohup() -> bool {
    let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
    let ignored = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    let ignored = ignored.and_then(|mask| u64::from_str_radix(mask.trim(), 16).ok());
    ignored.is_some_and(|mask| mask & (1 << (SIGHUP - 1)) != 0)
}

pub fn is_asked() -> bool {
    SIGNAL.load(Ordering::Relaxed) != 0
}

/// Sleeps, and returns `false` as soon as a signal has come.
pub fn sleep(time: Duration) -> bool {
    let end = Instant::now() + time;
    while !is_asked() {
        match end.checked_duration_since(Instant::now()) {
            Some(left) if !left.is_zero() => thread::sleep(left.min(GLANCE)),
            _ => return true,
        }
    }
    false
}

/// Dies of the signal, if one came. A shell leaves its loop on Ctrl-C only if its child does that.
pub fn pass_on() {
    if is_asked() {
        let _ = low_level::emulate_default_handler(SIGNAL.load(Ordering::Relaxed) as i32);
    }
}
