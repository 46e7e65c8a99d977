// SPDX-License-Identifier: GPL-2.0

//! This test has many processes use a chip's files at once, while its bus is stalled.

use super::length;
use crate::{fixture::*, sleep::put_to_sleep};

/// Each process is one of these, and ends with the status of its one read or write.
const CALLERS: [&str; 5] = [
    "read -r is_hot <over_temperature && [ $is_hot = 1 ]",
    "read -r is_hot <over_temperature && [ $is_hot = 1 ]",
    "printf A >frame",
    "echo 1 >fault_detect",
    "echo 60000 >reset_check_ms",
];

/// Counts the processes that wait in the kernel.
fn waiting(guest: &Fixture) -> usize {
    let states = guest.shell("cat /proc/[0-9]*/stat 2>/dev/null | cut -d' ' -f2,3");
    let is_waiting = |line: &&str| !line.starts_with("(kworker") && line.ends_with(" D");
    states.lines().filter(is_waiting).count()
}

/// Returns the queue of each kernel worker that is within a piece of work.
fn busy_queues(guest: &Fixture) -> Vec<String> {
    let names = guest.shell("cat /proc/[0-9]*/comm 2>/dev/null | sed -n 's/^kworker.*+//p'");
    names.lines().map(String::from).collect()
}

/// Waits until `count` returns the expected count. The wait goes on as long as the count changes,
/// because a debug kernel is slow to end a process.
#[track_caller]
fn expect_count(expected: usize, count: impl Fn() -> usize) {
    let mut last = count();
    while last != expected {
        let stalled = last;
        eventually(None::<String>, || {
            last = count();
            (last == stalled).then(|| format!("{last} of {expected}"))
        });
    }
}

fn gather(guest: &Fixture, chip: &Controller, count: usize, others: usize) {
    let callers =
        CALLERS.map(|caller| format!("({caller} && echo >>/tmp/served) & echo $! >>/tmp/crowd\n"));
    guest.shell(": >/tmp/crowd; : >/tmp/served");
    // They start in batches, because the agent has a limited time for each command.
    for batch in vec![callers.concat(); count / CALLERS.len()].chunks(20) {
        guest.shell(&format!("cd {}; {}", chip.file(""), batch.concat()));
    }
    expect_count(count + others, || waiting(guest));
}

#[boot_test(Debug, Stable, Stress)]
fn a_crowd_takes_one_worker_can_be_killed_and_is_served() {
    let chip = Controller::new(Kind::Is32fl3238).led("dot", 0, "");
    // Callers that cannot be killed would spoil a guest that others share.
    let guest = own_guest(Boot::with_chips(std::slice::from_ref(&chip)));
    guest.bus().chip(chip.address).celsius = 150.0;
    // The bus is held while a full crowd gathers, which can take longer than the kernel lets the
    // adapter wait. A caller that hangs still fails the counts below.
    let watchdog = "/proc/sys/kernel/hung_task_timeout_secs";
    if length(false, true) && guest.exists(watchdog) {
        guest.write(watchdog, 0);
    }
    // The full run has more callers than a system workqueue can run at once.
    let count = length(30, 1100);
    let served = || guest.shell("wc -l </tmp/served").parse::<usize>().unwrap();
    let control = chip.file("power/control");

    for control_is_first in [false, true] {
        guest.write(&control, "auto");
        guest.write(&led("dot", "brightness"), 0);
        put_to_sleep(&guest, &chip);
        guest.bus().is_held = true;

        if control_is_first {
            guest.shell(&format!("echo on >{control} &"));
            eventually(true, || guest.bus().is_waiting);
        }
        let others = usize::from(control_is_first);
        gather(&guest, &chip, count, others);
        // All callers wait for the chip's one worker, including the one that writes `control`.
        eventually(["leds-0-0034"], || busy_queues(&guest));
        guest.rig("run-work", 1);
        assert_eq!(guest.read(&chip.file("reset_check_ms")), "60000");

        guest.shell("kill $(cat /tmp/crowd)");
        expect_count(others, || waiting(&guest));
        assert_eq!(served(), 0);

        gather(&guest, &chip, count, others);
        guest.shell(&format!("echo on >{control} &"));
        guest.bus().log.clear();
        guest.bus().is_held = false;
        expect_count(count, served);
        expect_count(0, || waiting(&guest));
        guest.expect_picture(&chip, &[(0, b'A'.into())]);
        let messages = guest.bus().log.len();
        assert!(messages < 150, "{messages}");
        println!("{count} callers were killed, and {count} served by {messages} messages");
    }
}
