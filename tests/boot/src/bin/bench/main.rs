// SPDX-License-Identifier: GPL-2.0

//! This program is `make bench`. It compares this driver with two mainline C drivers, in one kernel
//! without debug options.
//!
//! It prints reStructuredText tables, and leaves the data of the plots in the folder given.

mod breathing;
mod budget;
mod cost;
mod play;
mod report;
mod sleep;
mod speed;
mod subject;
mod unit_test;

use boot::{Boot, Guest};

const NATIVE: &str = "arm64-release";

/// The same kernel, with the compatibility build of the driver.
const COMPAT: &str = "arm64-release-compat";

/// Boots with all three drivers loaded. One CPU leaves the host's other core to the simulator.
fn boot(kernel: &str, counts_instructions: bool) -> Guest {
    let guest = Guest::boot(Boot {
        kernel: kernel.into(),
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
    let timed = boot(NATIVE, false);
    let rates = speed::measure(&timed);
    unit_test::measure(&timed);
    play::measure(&timed);
    budget::measure(&timed);
    let breathing = breathing::watch_the_bus(&timed);
    let curves = breathing::record_curves(&timed);
    sleep::time_to_light(&timed);
    sleep::mean_currents(&timed);
    drop(timed);
    std::fs::write(format!("{folder}/rates.csv"), rates).unwrap();
    std::fs::write(format!("{folder}/breath.csv"), curves).unwrap();

    let (native, compat) = (boot(NATIVE, true), boot(COMPAT, true));
    cost::cpu_per_update(&native, &compat);
    cost::module_sizes(&native, &compat);
    drop(compat);
    breathing::count_instructions(&native, breathing);
    cost::footprint(&native);
}
