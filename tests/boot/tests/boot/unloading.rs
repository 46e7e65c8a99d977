// SPDX-License-Identifier: GPL-2.0

//! These tests load and unload the module. They run last, so the leak check also covers the earlier
//! tests on their guest.

use crate::fixture::*;

#[boot_test(Stable)]
fn rmmod_under_triggers_leaves_all_dark() {
    reload_under_triggers(|_| ());
}

#[boot_test(Debug; needs Kmemleak)]
fn rmmod_under_triggers_leaves_all_dark_and_leaks_nothing() {
    reload_under_triggers(Fixture::expect_no_leaks);
}

fn reload_under_triggers(while_unloaded: fn(&Fixture)) {
    let guest = guest();
    let chips = Kind::MAPS.map(|kind| {
        let blinking = "linux,default-trigger = \"timer\"; led-pattern = <4 4>;";
        let name = kind.name();
        Controller::new(kind)
            .with_sdb(SDB)
            .led(&name, 0, "default-state = \"on\";")
            .rgb(&format!("{name}-rgb"), [1, 2, 3], blinking)
    });
    guest.install(&chips.each_ref());
    guest.breathe("is31fl3733b", 100, "255 840 0 840");

    guest.shell("rmmod leds_lumissil");
    assert!(guest.bus().chips().iter().all(|chip| !chip.is_awake()));
    assert_eq!(guest.leds(), [""; 0]);
    while_unloaded(&guest);

    guest.shell("insmod /modules/leds-lumissil.ko");
    chips
        .iter()
        .for_each(|chip| guest.expect_picture(chip, &[(0, chip.full_scale())]));
}

#[boot_test(Debug)]
fn each_devices_modalias_loads_the_module() {
    let guest = guest();
    guest.shell("folder=/lib/modules/$(uname -r); mkdir -p $folder; cp /modules/leds-lumissil.ko $folder; depmod");

    for kind in Kind::ALL {
        let chip = Controller::new(kind).led("dot", 0, "default-state = \"on\";");
        guest.shell("rmmod leds_lumissil");
        guest.place(&chip);
        guest.describe(&[&chip]);
        guest.shell(&format!("modprobe \"$(cat {})\"", chip.file("modalias")));
        guest.expect_picture(&chip, &[(0, chip.full_scale())]);

        guest.shell(&format!(
            "rmmod leds_lumissil; modprobe i2c:{}",
            kind.name()
        ));
        assert!(guest.is_bound(&chip));
        guest.clear();
    }
}
