// SPDX-License-Identifier: GPL-2.0

//! `make bench`: this driver beside two mainline C drivers, in one kernel without debug options.
//!
//! It prints reStructuredText tables, and leaves the plot's data in the folder given.

mod cost;
mod report;
mod speed;
mod subject;

use boot::{Boot, Guest};

/// Boots with all three drivers loaded. One CPU leaves the host's other core to the simulator.
fn boot(counts_instructions: bool) -> Guest {
    let guest = Guest::boot(Boot {
        kernel: "arm64-release".into(),
        cpus: 1,
        counts_instructions,
        // An emulated CPU that halts while a message is on the wire is slow to wake.
        kernel_arguments: if counts_instructions { "" } else { "nohlt" }.into(),
        ..Boot::default()
    });
    guest.shell(
        "cd /mainline; insmod regmap-i2c.ko; insmod leds-aw200xx.ko; insmod leds-is31fl32xx.ko",
    );
    guest.write("/sys/bus/i2c/drivers_autoprobe", 0);
    guest
}

fn main() {
    let folder = std::env::args().nth(1).expect("usage: bench FOLDER");
    let rates = speed::measure(&boot(false));
    std::fs::write(format!("{folder}/rates.csv"), rates).unwrap();

    let guest = boot(true);
    cost::cpu_per_update(&guest);
    cost::footprint(&guest);
}
