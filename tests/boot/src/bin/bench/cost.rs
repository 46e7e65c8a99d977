// SPDX-License-Identifier: GPL-2.0

//! This module measures CPU time, probe time and memory, in a guest whose clock counts
//! instructions.

use crate::{
    report::{print_table, Sample},
    speed::{run, LEDS},
    subject::{timed_write, Driver, Subject},
};
use agent::Animation;
use boot::Guest;

const RUNS: usize = 3;
/// The guest's background work spoils about one run in three. The median of three runs would too
/// often be one of those.
const UPDATE_RUNS: usize = 7;
const HEARTBEAT: &str = "linux,default-trigger = \"heartbeat\";";
const WITH_BUDGET: &str = "lumissil, frame, budget";
const PAGE_SIZE: f64 = 4096.0;

pub fn cpu_per_update(native: &Guest, compat: &Guest) {
    let cases = [
        ("lumissil, class", native, Driver::Lumissil, false),
        ("lumissil compat, class", compat, Driver::Lumissil, false),
        ("aw200xx, class", native, Driver::Aw200xx, false),
        ("is31fl32xx, class", native, Driver::Is31fl32xx, false),
        ("lumissil, frame", native, Driver::Lumissil, true),
        ("lumissil compat, frame", compat, Driver::Lumissil, true),
        (WITH_BUDGET, native, Driver::Lumissil, true),
    ];
    let mut rows = Vec::new();
    for (label, guest, driver, through_frame) in cases {
        let subject = Subject::bound(guest, driver, LEDS);
        eprintln!("==> Counting the instructions of {label}");
        if label == WITH_BUDGET {
            subject.write_to_chips("supply_max_microamp", "100000");
        }
        guest.bus().clock_hz = Some(400_000);

        // A cheap update must be repeated more often to stand out from the guest's background work.
        // Each pause lets the driver finish.
        let all_leds = match driver {
            Driver::Lumissil => (1, 200, 20_000),
            _ => (1, 20, 80_000),
        };
        let thousands = [(LEDS, 400, 2_000), all_leds].map(|(stride, updates, pause_us)| {
            let busy = Animation {
                updates,
                pause_us,
                ..subject.update(through_frame, stride)
            };
            let idle = Animation {
                class_files: Vec::new(),
                frame_file: None,
                ..busy.clone()
            };
            let cpu = |animation| run(guest, animation).cost.cpu_ns as f64;
            let runs =
                (0..UPDATE_RUNS).map(|_| (cpu(&busy) - cpu(&idle)) / f64::from(updates) / 1e3);
            format!("{:.1}", runs.collect::<Sample>())
        });
        rows.push([label.into()].into_iter().chain(thousands).collect());
    }
    print_table(
        "Guest CPU for one update, in thousands of instructions",
        &["Driver, path", "One LED", "All 108 LEDs"],
        &rows,
    );
}

/// Returns the bytes that the kernel has allocated.
fn memory(guest: &Guest) -> f64 {
    let text = guest.shell(
        "echo 2 >/proc/sys/vm/drop_caches; usleep 500000; echo 1 | tee /sys/kernel/slab/*/shrink >/dev/null
         echo 1 >/proc/sys/vm/stat_refresh; cat /proc/slabinfo /proc/meminfo",
    );
    let mut total = 0.0;
    for words in text
        .lines()
        .map(|line| line.split_whitespace().collect::<Vec<_>>())
    {
        let number = |index: usize| words[index].parse::<f64>().unwrap();
        match words[..] {
            // Slab also holds the allocations that are too large for any cache.
            ["Slab:" | "VmallocUsed:", _, "kB"] => total += number(1) * 1024.0,
            [_, _, _, _, _, _, ":", ..] => {
                total += number(1) * number(3) - number(14) * number(5) * PAGE_SIZE;
            }
            _ => (),
        }
    }
    total
}

/// Returns cells for the instructions of `bind`, and the memory that it takes, for each LED. The
/// LEDs are left bound.
fn weigh(guest: &Guest, leds: usize, bind: impl Fn() -> f64, unbind: impl Fn()) -> Vec<String> {
    // Thousands of LEDs take a minute, and even out the noise by themselves.
    let count = if leds > 1000 { 1 } else { RUNS };
    let mut runs = Vec::new();
    for run in 0..count {
        if run > 0 {
            unbind();
        }
        let before = memory(guest);
        let instructions = bind();
        let after = memory(guest);
        let figures = [instructions / 1e3, after - before];
        runs.push(figures.map(|figure| figure / leds as f64));
    }
    let cell = |column: usize| {
        runs.iter()
            .map(|run| run[column])
            .collect::<Sample>()
            .to_string()
    };
    vec![cell(0), cell(1)]
}

fn weigh_driver(guest: &Guest, subject: &Subject) -> Vec<String> {
    weigh(guest, subject.leds, || subject.bind(), || subject.unbind())
}

/// Returns cells for the bytes and the thousands of instructions in a second of heartbeats.
fn heartbeat_load(guest: &Guest) -> Vec<String> {
    // Two whole beats.
    let wait = Animation {
        class_files: Vec::new(),
        frame_file: None,
        first_level: 0,
        updates: 1,
        pause_us: 2_520_000,
    };
    guest.bus().clock_hz = Some(400_000);
    let runs: Vec<_> = (0..RUNS).map(|_| run(guest, &wait)).collect();
    let per_second = |figure: fn(&crate::speed::Run) -> f64| {
        runs.iter()
            .map(|run| figure(run) / 2.52)
            .collect::<Sample>()
            .to_string()
    };
    vec![
        per_second(|run| run.bytes),
        per_second(|run| run.cost.cpu_ns as f64 / 1e3),
    ]
}

pub fn footprint(guest: &Guest) {
    let (mut plain, mut beating) = (Vec::new(), Vec::new());
    for leds in [192, 3072] {
        let row =
            |name: &str, cells: Vec<String>| [vec![name.into(), leds.to_string()], cells].concat();
        for (name, has_files) in [("LED core alone", 0), ("core and 3 files", 1)] {
            let bare = "/sys/kernel/debug/test-rig/bare-leds";
            guest.rig("bare-leds-have-files", has_files);
            let add = || timed_write(guest, bare, leds.to_string());
            plain.push(row(name, weigh(guest, leds, add, || guest.write(bare, 0))));
            guest.write(bare, 0);
        }

        for driver in Driver::ALL {
            eprintln!("==> Weighing {} with {leds} LEDs", driver.name());
            plain.push(row(
                driver.name(),
                weigh_driver(guest, &Subject::unbound(guest, driver, leds, "")),
            ));

            let subject = Subject::unbound(guest, driver, leds, HEARTBEAT);
            let weight = weigh_driver(guest, &subject);
            beating.push(row(driver.name(), [weight, heartbeat_load(guest)].concat()));
        }
    }
    print_table(
        "Probe, for each LED: thousands of instructions, and bytes kept",
        &["Driver", "LEDs", "Probe", "Memory"],
        &plain,
    );
    print_table(
        "The same with heartbeat on every LED, and its load each second at 400 kHz",
        &[
            "Driver",
            "LEDs",
            "Probe",
            "Memory",
            "Wire bytes",
            "Thousands of instructions",
        ],
        &beating,
    );
}

pub fn module_sizes(native: &Guest, compat: &Guest) {
    let row = |label: &str, guest: &Guest, driver: Driver| {
        let file = format!("/sys/module/leds_{}/coresize", driver.name());
        vec![label.into(), guest.read(&file)]
    };
    let mut sizes = Vec::from(Driver::ALL.map(|driver| row(driver.name(), native, driver)));
    sizes.insert(1, row("lumissil compat", compat, Driver::Lumissil));
    print_table(
        "Module size in memory, in bytes",
        &["Driver", "Size"],
        &sizes,
    );
}
