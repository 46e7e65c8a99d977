// SPDX-License-Identifier: GPL-2.0

//! `make bench`: this driver beside two mainline C drivers, in one kernel without debug options.
//!
//! It prints reStructuredText tables, and leaves the plot's data in the folder given.

mod cost;
mod report;
mod speed;
mod subject;

use boot::{Boot, Guest};
use std::process::{Child, Command};

/// Boots with all three drivers loaded. One CPU leaves the host's other core to the simulator.
fn boot(counts_instructions: bool) -> Guest {
    let guest = Guest::boot(Boot {
        kernel: "arm64-release".into(),
        cpus: 1,
        counts_instructions,
        kernel_arguments: String::new(),
        ..Boot::default()
    });
    guest.shell(
        "cd /mainline; insmod regmap-i2c.ko; insmod leds-aw200xx.ko; insmod leds-is31fl32xx.ko",
    );
    guest.write("/sys/bus/i2c/drivers_autoprobe", 0);
    guest
}

/// Keeps each core busy at the lowest priority. A core that idles while a message is on the wire
/// takes long to wake, which would count against the drivers.
fn keep_cores_awake() -> Vec<Child> {
    let mut spinner = Command::new("setpriv");
    spinner.args([
        "--pdeathsig",
        "KILL",
        "chrt",
        "--idle",
        "0",
        "sh",
        "-c",
        "while :; do :; done",
    ]);
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    (0..cores).map(|_| spinner.spawn().unwrap()).collect()
}

fn main() {
    let folder = std::env::args().nth(1).expect("usage: bench FOLDER");
    let spinners = keep_cores_awake();
    let rates = speed::measure(&boot(false));
    for mut spinner in spinners {
        spinner.kill().and_then(|()| spinner.wait()).unwrap();
    }
    std::fs::write(format!("{folder}/rates.csv"), rates).unwrap();

    let guest = boot(true);
    cost::cpu_per_update(&guest);
    cost::footprint(&guest);
}
