// SPDX-License-Identifier: GPL-2.0

//! This module catches signals, so that the command can restore the LEDs before it ends.

use nix::sys::{
    signal::{SigSet, Signal::*},
    signalfd::SignalFd,
};
use signal_hook::low_level;
use std::{
    fs, io, panic,
    sync::{
        mpsc::{self, RecvTimeoutError},
        OnceLock,
    },
    thread,
    time::{Duration, Instant},
};

/// A wait looks for a signal at this interval.
pub const SIGNAL_POLL_INTERVAL: Duration = Duration::from_millis(100);

/// After a signal, a blocked call gets this much time to return.
const GRACE_PERIOD: Duration = Duration::from_secs(1);

/// The first signal that has come.
static SIGNAL: OnceLock<i32> = OnceLock::new();

/// Catches all signals that would end the process, from now on. Call it before starting any thread.
///
/// They are blocked and then read from a file, because a handler cannot safely be set for some of them.
/// A real fault, such as a bad access to memory, still ends the process at once.
pub fn catch() -> io::Result<()> {
    let mut signals = SigSet::all();
    for harmless in [
        SIGCHLD, SIGCONT, SIGTSTP, SIGTTIN, SIGTTOU, SIGURG, SIGWINCH,
    ] {
        signals.remove(harmless);
    }
    signals.thread_block()?;
    let (file, ignored) = (SignalFd::new(&signals)?, ignored_signals());
    thread::spawn(move || {
        let mut numbers = file.map(|signal| signal.ssi_signo as i32);
        if let Some(number) = numbers.find(|&number| ignored & bit_of(number) == 0) {
            SIGNAL.get_or_init(|| number);
        }
    });
    Ok(())
}

fn bit_of(signal: i32) -> u128 {
    1 << (signal - 1)
}

/// Returns the signals that stay ignored, such as SIGHUP under `nohup`.
fn ignored_signals() -> u128 {
    let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    let mask = mask.and_then(|mask| u128::from_str_radix(mask.trim(), 16).ok());
    // A shell starts the background jobs of a script with SIGINT and SIGQUIT ignored. The script
    // may still send these to stop the job.
    let always_caught = bit_of(SIGINT as i32) | bit_of(SIGQUIT as i32) | bit_of(SIGTERM as i32);
    mask.unwrap_or(0) & !always_caught
}

pub fn is_requested() -> bool {
    SIGNAL.get().is_some()
}

/// Sleeps, and returns `false` as soon as a signal has come.
pub fn sleep(time: Duration) -> bool {
    let end = Instant::now() + time;
    while !is_requested() {
        match end.checked_duration_since(Instant::now()) {
            Some(left) if !left.is_zero() => thread::sleep(left.min(SIGNAL_POLL_INTERVAL)),
            _ => return true,
        }
    }
    false
}

/// Runs a call that can block for ever, such as on a stalled bus or a full pipe.
///
/// A caught signal does not interrupt such a call. So it runs in another thread, and this returns `None`
/// if it is still blocked soon after a signal. That thread then ends with the process.
pub fn interruptible<T: Send + 'static>(call: impl FnOnce() -> T + Send + 'static) -> Option<T> {
    let (sender, finished) = mpsc::channel::<()>();
    let thread = thread::spawn(move || {
        let _dropped_at_the_end = sender;
        call()
    });
    let is_running_after = |time| finished.recv_timeout(time) == Err(RecvTimeoutError::Timeout);
    while is_running_after(SIGNAL_POLL_INTERVAL) {
        if is_requested() && is_running_after(GRACE_PERIOD) {
            return None;
        }
    }
    Some(
        thread
            .join()
            .unwrap_or_else(|panic| panic::resume_unwind(panic)),
    )
}

/// If a signal has come, ends the process by that signal. A shell leaves its loop on Ctrl-C only if
/// its child ends that way.
pub fn reraise() {
    if let Some(&signal) = SIGNAL.get() {
        // This handles the common signals, even if they were ignored at the start. It returns for the
        // others, such as the real-time signals, which still have their default action.
        let _ = low_level::emulate_default_handler(signal);
        let _ = SigSet::all().thread_unblock();
        let _ = low_level::raise(signal);
    }
}
