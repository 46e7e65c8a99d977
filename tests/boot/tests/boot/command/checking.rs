// SPDX-License-Identifier: GPL-2.0

//! These tests run `lumissil check` with a simulated user, who looks at the light and can short an
//! LED.

use super::{busy_chip, state_of, status_of, Job};
use crate::fixture::*;
use simulator::{Chip, Departure, Departure::*};
use std::time::{Duration, Instant};

/// Returns a guest whose log has no lines from earlier tests, as `check` would take those for its chip's.
fn guest() -> Fixture {
    let guest = crate::fixture::guest();
    guest.shell("dmesg -c >/dev/null");
    guest
}

fn guest_with(chip: &Controller) -> Fixture {
    guest_where(chip, |_| ())
}

/// A simulated user, who answers from what the chip shows and does what the command asks.
struct Person<'a> {
    guest: &'a Fixture,
    address: u8,
    /// The dot that the last questions were about.
    dot: usize,
}

impl Person<'_> {
    fn answer(&mut self, question: &str) -> bool {
        self.guest.settle();
        let mut bus = self.guest.bus();
        let now = bus.now();
        let chip = bus.chip(self.address);
        let named: Vec<_> = question
            .split([' ', '(', ')'])
            .filter_map(|word| chip.kind.find_dot(word))
            .collect();
        self.dot = named.first().copied().unwrap_or(self.dot);

        let course = |dot| -> Vec<_> {
            let times = (0..300).map(|step| now + step * Duration::from_millis(20));
            times.map(|time| chip.light_at(dot, time).pwm).collect()
        };
        let is_lit = |dot| chip.light(dot).pwm != 0 && !chip.faults.contains_key(&dot);
        let first_rise = |dot| {
            course(dot)
                .windows(2)
                .position(|pair| pair[0] == 0 && pair[1] != 0)
        };
        let has = |words| question.contains(words);

        if has("Can you short it") || has("Can you unplug it") {
            chip.faults.insert(
                self.dot,
                if has("short") {
                    Fault::Short
                } else {
                    Fault::Open
                },
            );
            true
        } else if has("Now undo that") {
            chip.faults.remove(&self.dot).is_some()
        } else if has("Can you cut") {
            chip.brown_out();
            true
        } else if has("around the lit one") {
            (0..chip.kind.dot_count())
                .filter(|&dot| is_lit(dot))
                .count()
                == 1
        } else if has("that LED dark") {
            !is_lit(self.dot)
        } else if has(" lit?") || has("lit again?") {
            is_lit(self.dot)
        } else if has("fade up") {
            course(self.dot).contains(&0) && course(self.dot).iter().any(|&pwm| pwm > 250)
        } else if has("same brightness") {
            course(named[0]).iter().max() == course(named[1]).iter().max()
        } else if has("in step") {
            course(named[0]) == course(named[1])
        } else if has("same moment") {
            first_rise(named[0]) == first_rise(named[1])
        } else {
            panic!("what does this mean: {question}")
        }
    }
}

/// Runs `check` to its end, and returns its status, its report, and the questions that it asked.
fn attend(guest: &Fixture, chip: &Controller) -> (u8, String, String) {
    const PROMPT: &str = "[yes/no/skip]";
    let job = Job::start(guest, &format!("lumissil check {}", chip.device()));
    let mut person = Person {
        guest,
        address: chip.address,
        dot: 0,
    };
    let (mut answered, started) = (0, Instant::now());
    loop {
        let (status, asked) = (job.status(), job.read("errors"));
        if let Some(status) = status {
            return (status, job.read("out"), asked);
        }
        if asked.matches(PROMPT).count() > answered {
            let question = asked.split(PROMPT).nth(answered).unwrap();
            job.press(if person.answer(question) { "Y" } else { "no" });
            answered += 1;
        }
        assert!(started.elapsed() < Duration::from_secs(120), "{asked}");
        sleep_ms(50);
    }
}

/// Returns the names of the items with that verdict.
fn items(report: &str, verdict: &str) -> String {
    let lines = report.lines().filter_map(|line| line.strip_prefix(verdict));
    let names: Vec<_> = lines
        .filter_map(|line| line.split_whitespace().next())
        .collect();
    names.join(" ")
}

fn four_leds(kind: Kind, properties: &str) -> Controller {
    (0..4).fold(Controller::new(kind), |chip, dot| {
        chip.led(&format!("led-{dot}"), dot, properties)
    })
}

fn small(kind: Kind) -> Controller {
    four_leds(kind, "")
}

fn guest_where(chip: &Controller, change: impl FnOnce(&mut Chip)) -> Fixture {
    let guest = guest();
    guest.place(chip);
    change(guest.bus().chip(chip.address));
    guest.describe(&[chip]);
    guest
}

#[boot_test(Stable)]
fn a_default_pattern_plays_on_afterwards() {
    let pattern = "issi,default-pattern = <200 26880 200 840 10 840>;";
    let chip = four_leds(Kind::Is31fl3731, pattern);
    // The command reads the node from sysfs, which lacks those that the rig adds to a stock kernel.
    let guest = own_guest(Boot::with_chips(std::slice::from_ref(&chip)));
    let (status, report, _) = attend(&guest, &chip);
    assert_eq!(status, 0, "{report}");
    guest.expect_picture(&chip, &[0, 1, 2, 3].map(|dot| (dot, 200)));
    assert_eq!(guest.shell("cat /sys/class/leds/*/breathing"), "1\n1\n1\n1");
}

#[boot_test(Stable)]
fn a_sound_chip_passes_all_within_its_limit_and_is_left_as_it_was() {
    let guest = guest();
    let chip = busy_chip(&guest);
    let before = state_of(&guest, &chip);
    let peak = guest.light(&chip, 0).peak_ma;
    guest.bus().chip(chip.address).clear_record();

    let (status, report, _) = attend(&guest, &chip);
    let all = "probe sound watch wake intb light breath peak join restart short open loss";
    assert_eq!(
        (status, items(&report, "passed").as_str()),
        (0, all),
        "{report}"
    );
    assert_eq!(state_of(&guest, &chip), before);
    let peaks = guest.bus().chip(chip.address).highest_peak_ma.clone();
    assert!(
        peak < 20.0 && peaks.iter().all(|&own| own <= peak),
        "{peaks:?}"
    );

    let version = guest.shell("lumissil --version").replace("lumissil ", "");
    for fact in [
        format!("Kernel:  {} ", guest.shell("uname -r")),
        format!("Module:  leds-lumissil {version}\n"),
        "Chip:    is32fl3738 at 0-005a\n".into(),
        format!(
            "Adapter: {}\n",
            guest.read("/sys/bus/i2c/devices/i2c-0/name")
        ),
        "] leds-lumissil 0-005a: the chip lost power, restoring it\n```".into(),
    ] {
        assert!(report.contains(&fact), "{fact} is not in:\n{report}");
    }

    // Ctrl-C comes while it waits for an answer.
    let job = Job::start(&guest, "lumissil check 0-005a");
    eventually(true, || job.read("errors").contains("lit?"));
    job.signal("INT");
    job.expect_end(130);
    assert_eq!(
        items(&job.read("out"), "not tried"),
        "light breath peak join restart short open loss"
    );
    assert_eq!(state_of(&guest, &chip), before);
}

#[boot_test(Stable)]
fn unattended_each_other_kind_passes_what_needs_no_one() {
    let kinds = [
        (
            Kind::Is31fl3743a,
            "probe sound watch wake",
            "light short open loss",
        ),
        (
            Kind::Is32fl3238,
            "probe sound watch wake",
            "light short open loss",
        ),
        (
            Kind::Is31fl3741,
            "probe sound watch wake",
            "light short open loss pulls",
        ),
        (Kind::Is31fl3731, "probe watch wake", "light ghosts loss"),
        // Its INTB is not wired.
        (
            Kind::Is31fl3733b,
            "probe sound watch wake",
            "intb light breath peak join restart short open loss",
        ),
    ];
    for (kind, passed, not_tried) in kinds {
        let chip = small(kind);
        let guest = guest_with(&chip);
        let report = guest.shell(&format!("lumissil check --unattended {}", chip.device()));
        assert_eq!(
            [items(&report, "passed"), items(&report, "not tried")],
            [passed, not_tried],
            "{report}"
        );
    }
}

#[boot_test(Stable)]
fn a_question_that_is_skipped_or_not_answered_leaves_its_item_untried() {
    let chip = small(Kind::Is31fl3731);
    let guest = guest_with(&chip);
    for (answers, passed, reasons) in [
        // The question is repeated after an invalid answer.
        (
            "what\\nyes\\nskip\\nno\\n",
            "probe watch wake light",
            ["(skipped)"; 2],
        ),
        (
            "S\\n",
            "probe watch wake",
            ["(skipped)", "(it needs \"light\" to pass)"],
        ),
        (
            "y\\n",
            "probe watch wake light",
            ["(there was no answer)"; 2],
        ),
    ] {
        let report = guest.shell(&format!(
            "printf '{answers}' | lumissil check 0-0074 2>/dev/null"
        ));
        assert_eq!(items(&report, "passed"), passed, "{report}");
        let given = report
            .lines()
            .map(str::trim)
            .filter(|line| line.starts_with('('));
        assert!(given.take(2).eq(reasons), "{report}");
    }
}

#[boot_test(Stable)]
fn a_chip_that_is_dimmed_to_nothing_stays_so() {
    let chip = small(Kind::Is31fl3743a);
    let guest = guest_with(&chip);
    guest.dim(&chip, 0);
    let (status, report, asked) = attend(&guest, &chip);
    assert_eq!((status, asked.as_str()), (0, ""));
    assert_eq!(
        report.matches("(global_current is 0)").count(),
        4,
        "{report}"
    );
    assert_eq!(guest.read(&chip.file("global_current")), "0");
}

#[track_caller]
fn expect_caught(chip: Controller, departure: Departure, failed: &str) {
    let guest = guest_where(&chip, |chip| chip.departure = Some(departure));
    let (status, report, _) = attend(&guest, &chip);
    assert_eq!(
        (status, items(&report, "failed").as_str()),
        (1, failed),
        "{report}"
    );
}

/// Returns a chip whose LEDs are capped, so that the slow items for breathing are left out.
fn capped(kind: Kind) -> Controller {
    four_leds(kind, "max-brightness = <200>;")
}

#[boot_test(Stable)]
fn the_items_of_power_catch_another_page_lock() {
    // The driver tests the lock itself, and only logs what it finds.
    expect_caught(capped(Kind::Is31fl3733b), LockClosesInShutdown, "wake");
    expect_caught(capped(Kind::Is31fl3733b), LockReadsClosed, "watch wake");
    expect_caught(capped(Kind::Is31fl3733b), LockReadsOpen, "watch wake");

    // This lock passes the driver's test at probe, and misleads it later.
    let chip = capped(Kind::Is31fl3733b);
    let guest = guest_with(&chip);
    guest.bus().chip(chip.address).departure = Some(LockReadsOpen);
    let (status, report, _) = attend(&guest, &chip);
    assert_eq!(status, 1, "{report}");
    assert!(items(&report, "failed").ends_with("loss"), "{report}");
}

#[boot_test(Stable)]
fn the_items_of_faults_and_light_catch_other_readings() {
    expect_caught(capped(Kind::Is31fl3738), NeedsMoreTestCurrent, "sound");
    expect_caught(capped(Kind::Is31fl3738), ReportsInFirstCell, "short open");
    expect_caught(small(Kind::Is31fl3731), Ghosts, "ghosts");

    let chip = small(Kind::Is31fl3731);
    let guest = guest_where(&chip, |chip| {
        chip.faults.extend((0..4).map(|dot| (dot, Fault::Open)))
    });
    let (status, report, _) = attend(&guest, &chip);
    assert_eq!((status, items(&report, "failed").as_str()), (1, "light"));
    assert_eq!(items(&report, "not tried"), "ghosts loss");
}

#[boot_test(Stable)]
fn the_items_of_breathing_catch_other_engines() {
    for (departure, failed) in [
        (InterruptsEarly, "intb"),
        (PwmScalesBreath, "breath"),
        (PwmScalesHalfOfBreath, "peak"),
        (JoinerStartsAfresh, "join"),
        (EnginesStartAlone, "restart"),
    ] {
        expect_caught(small(Kind::Is31fl3738).with_intb(INTB), departure, failed);
    }
}

#[boot_test(Stable)]
fn probe_fails_for_another_device_and_for_a_chip_that_has_gone() {
    let chip = small(Kind::Is31fl3733b);
    let guest = guest();
    guest.bus().add(Chip::new(Kind::Eeprom, chip.address));
    guest.describe(&[&chip]);
    let (status, report) = status_of(&guest, "lumissil check 0-0050");
    assert_eq!((status, items(&report, "failed").as_str()), (1, "probe"));
    assert!(report.contains(&guest.lines_about(&chip)[0]), "{report}");
    guest.clear();

    let chip = small(Kind::Is31fl3731);
    guest.install(&[&chip]);
    guest.bus().chip(chip.address).is_connected = false;
    let (status, report) = status_of(&guest, "lumissil check --unattended 0-0074");
    assert_eq!((status, items(&report, "failed").as_str()), (1, "probe"));
    assert_eq!(items(&report, "passed"), "");
    guest.bus().chip(chip.address).is_connected = true;
}

#[boot_test(Stable)]
fn a_bus_error_fails_the_item_that_it_stops() {
    let chip = capped(Kind::Is31fl3743a);
    let guest = guest_with(&chip);
    let answer = |job: &Job, question: &str, answer: &str| {
        job.expect_message(question);
        guest.settle();
        job.press(answer);
    };

    // The error comes back from the write to fault_detect.
    let job = Job::start(&guest, "lumissil check 0-0020");
    answer(&job, "lit?", "yes");
    job.expect_message("tweezers");
    guest.settle();
    guest.bus().glitch = Glitch::Once { after: 0, taken: 0 };
    job.press("yes\nskip\nskip\nskip\nskip");
    job.expect_end(1);
    assert_eq!(items(&job.read("out"), "failed"), "short");

    // No write returns this error, because the driver sends an LED's level later.
    let job = Job::start(&guest, "lumissil check 0-0020");
    job.expect_message("lit?");
    guest.settle();
    guest.bus().glitch = Glitch::Once { after: 0, taken: 0 };
    guest.write(&led("led-0", "brightness"), 1);
    eventually(true, || matches!(guest.bus().glitch, Glitch::None));
    answer(&job, "lit?", "skip");
    job.expect_end(1);
    let report = job.read("out");
    assert_eq!(items(&report, "failed"), "light");
    assert!(report.contains("a message on the bus failed"), "{report}");
}

#[boot_test(Stable)]
fn no_one_is_asked_to_cut_a_supply_beside_a_sync_output() {
    let output = capped(Kind::Is31fl3733b).with("issi,sync-mode = \"output\";");
    let input = Controller::new(Kind::Is31fl3743a)
        .led("input", 0, "")
        .with("issi,sync-mode = \"input\";");
    let guest = guest();
    guest.install(&[&output, &input]);
    assert_eq!(
        guest.read_all(vec![output.file("sync_mode"), input.file("sync_mode")]),
        ["output", "input"]
    );

    for (chip, not_tried) in [(&output, "loss"), (&input, "loss clock")] {
        guest.write(&input.file("power/autosuspend_delay_ms"), 0);
        let (status, report, asked) = attend(&guest, chip);
        assert_eq!(
            (status, items(&report, "not tried").as_str()),
            (0, not_tried),
            "{report}"
        );
        assert!(
            asked.contains("tweezers") && !asked.contains("supply"),
            "{asked}"
        );
    }
}
