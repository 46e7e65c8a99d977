// SPDX-License-Identifier: GPL-2.0

//! These tests check that `walk` and `check` restore a chip, however they end.

use super::{busy_chip, state_of, Job};
use crate::fixture::*;

#[boot_test(Stable)]
fn leds_that_are_lit_under_an_idle_trigger_are_lit_again() {
    let ended = "until grep -q 0 breathing; do usleep 20000; done";
    let mut setups = vec![
        "echo oneshot >trigger; echo 700 >delay_on; echo 10 >brightness".to_string(),
        "echo oneshot >trigger; echo 1 >invert; echo 20 >brightness".into(),
        "echo transient >trigger; echo 900 >duration; echo 30 >brightness".into(),
        "echo pattern >trigger; echo 40 >brightness".into(),
        // These have ended dark, and were lit afterwards.
        "echo pattern >trigger; echo 1 >repeat; echo 50 20 50 0 0 20 0 0 >pattern; sleep 1; echo 50 >brightness".into(),
        format!("echo pattern >trigger; echo 1 >repeat; echo 0 210 255 210 >hw_pattern; {ended}; echo 60 >brightness"),
        format!("echo pattern >trigger; echo 9 210 200 0 >hw_pattern; {ended}; echo 70 >brightness"),
    ];
    let chip = (0..8).fold(Controller::new(Kind::Is31fl3733b), |chip, dot| {
        chip.led(&format!("led-{dot}"), dot, "")
    });
    let guest = guest_with(&chip);
    if guest.read(&led("led-0", "trigger")).contains("panic") {
        setups.push("echo panic >trigger; echo 80 >brightness".into());
    }
    for (dot, setup) in setups.iter().enumerate() {
        guest.shell(&format!("cd /sys/class/leds/led-{dot}; {setup}"));
    }
    let levels: Vec<_> = (0..setups.len()).zip((10..).step_by(10)).collect();
    guest.expect_picture(&chip, &levels);
    let files = "cd /sys/class/leds; grep -o '\\[.*\\]' */trigger
                 grep . */brightness */delay_on */invert */duration */repeat */breathing";
    let before = guest.shell(files);

    guest.shell("lumissil walk --delay 0 0-0050");
    // A pattern that was started again would have ended dark by now.
    sleep_ms(700);
    guest.expect_picture(&chip, &levels);
    assert_eq!(guest.shell(files), before);
}

#[boot_test(Stable)]
fn a_counted_pattern_that_still_runs_is_started_again() {
    let chip = Controller::new(Kind::Is31fl3731).led("blink", 0, "");
    let guest = guest_with(&chip);
    let pattern = "9 200 9 0 8 200 8 0 7 0";
    guest.shell(&format!(
        "cd /sys/class/leds/blink; echo pattern >trigger; echo 9000 >repeat; echo {pattern} >pattern
         lumissil walk --delay 0 0-0074"
    ));
    assert_eq!(guest.read(&led("blink", "pattern")), pattern);
}

#[boot_test(Stable)]
fn all_is_put_back_after_any_signal_that_can_be_caught() {
    let chip = Controller::new(Kind::Is31fl3731)
        .led("first", 0, "")
        .led("second", 1, "");
    let guest = guest_with(&chip);
    guest.write(&led("second", "brightness"), 77);
    let (kill, pipe) = (9, 13);
    // These signals do not end a process. The C library reserves 32 and 33.
    let others = [17, 18, 19, 20, 21, 22, 23, 28, 32, 33];

    for signal in (1..=35).chain([64]) {
        if signal == kill || signal == pipe || others.contains(&signal) {
            continue;
        }
        let job = Job::start(&guest, "lumissil walk --step 0-0074");
        guest.expect_picture(&chip, &[(0, 255)]);
        job.signal(&signal.to_string());
        job.expect_end(128 + signal);
        guest.expect_picture(&chip, &[(1, 77)]);
    }

    // A change of the terminal's size is no reason to end.
    let job = Job::start(&guest, "lumissil walk --step 0-0074");
    guest.expect_picture(&chip, &[(0, 255)]);
    job.signal("WINCH");
    job.press("\n");
    job.expect_end(0);
}

#[boot_test(Stable)]
fn a_signal_ends_walk_and_check_on_a_full_pipe() {
    let guest = guest();
    let chip = busy_chip(&guest);
    let before = state_of(&guest, &chip);
    // "dd" fills the pipe, and nothing reads it.
    guest.shell("rm -f /tmp/full; mkfifo /tmp/full");
    let filler = Job::start(&guest, "sh -c 'exec dd if=/dev/zero bs=4k 1<>/tmp/full'");
    let is_blocked = |job: &Job| {
        let threads = format!("cat /proc/{}/task/*/wchan", job.read("pid"));
        guest.try_shell(&threads).1.contains("pipe_write")
    };
    eventually(true, || is_blocked(&filler));

    for command in ["walk --delay 0", "check"] {
        let command = format!("sh -c 'exec lumissil {command} 0-005a >/tmp/full 2>&1'");
        let job = Job::start(&guest, &command);
        eventually(true, || is_blocked(&job));
        job.signal("TERM");
        job.expect_end(143);
        assert_eq!(state_of(&guest, &chip), before);
    }
    filler.signal("TERM");
}

#[boot_test(Stable)]
fn a_signal_ends_check_on_a_stalled_bus() {
    let guest = guest();
    let chip = busy_chip(&guest);
    let before = state_of(&guest, &chip);

    guest.bus().is_held = true;
    let job = Job::start(&guest, "lumissil check --unattended 0-005a");
    eventually("60000", || guest.read(&chip.file("reset_check_ms")));
    job.signal("TERM");
    job.expect_end(143);
    guest.bus().is_held = false;
    assert_eq!(state_of(&guest, &chip), before);
}

#[boot_test(Stable)]
fn an_endless_line_of_input_takes_no_memory() {
    let chip = Controller::new(Kind::Is31fl3731)
        .led("first", 0, "")
        .led("second", 1, "");
    let guest = guest_with(&chip);
    let job = Job::start(&guest, "lumissil walk --step 0-0074");
    guest.expect_picture(&chip, &[(0, 255)]);

    guest.shell(&format!(
        "dd if=/dev/zero of={}/keys bs=1M count=24",
        job.folder
    ));
    let peak = format!(
        "awk '/^VmHWM/ {{ print $2 }}' /proc/{}/status",
        job.read("pid")
    );
    let peak_kib: u32 = guest.shell(&peak).parse().unwrap();
    assert!(peak_kib < 12 << 10, "{peak_kib} KiB");

    // However long it is, it counts as one line.
    job.press("");
    guest.expect_picture(&chip, &[(1, 255)]);
    job.press("");
    job.expect_end(0);
}
