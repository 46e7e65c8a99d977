// SPDX-License-Identifier: GPL-2.0

//! These tests check that a dark chip goes into software shutdown.

use crate::{breathing::for_chip, cascade, fixture::*, interrupt, traffic::COSTS};
use simulator::Sync;

const DELAY: &str = "power/autosuspend_delay_ms";
const LOST_POWER: &str = "the chip lost power, restoring it";

fn two_leds(kind: Kind) -> Controller {
    let chip = Controller::new(kind).led("0", 0, "").led("1", 1, "");
    if Kind::BREATHING.contains(&kind) {
        chip.with_intb(INTB)
    } else {
        chip
    }
}

fn is_awake(guest: &Fixture, chip: &Controller) -> bool {
    guest.bus().chip(chip.address).is_awake()
}

#[track_caller]
fn expect_asleep(guest: &Fixture, chip: &Controller) {
    let [_, in_shutdown, _] = chip.kind.supply_microamps();
    eventually(in_shutdown, || {
        guest.bus().chip(chip.address).supply_microamps()
    });
    eventually("suspended", || {
        guest.read(&chip.file("power/runtime_status"))
    });
}

/// Lets a dark chip sleep now, and keeps it from sleeping again by itself.
#[track_caller]
pub fn put_to_sleep(guest: &Fixture, chip: &Controller) {
    guest.write(&chip.file(DELAY), 0);
    expect_asleep(guest, chip);
    guest.write(&chip.file(DELAY), 600_000);
}

#[boot_test(Debug)]
fn dark_chips_sleep_after_five_seconds_and_are_then_silent() {
    let guest = guest();
    let chips = Kind::ALL.map(|kind| {
        let chip = Controller::new(kind).with_supply().with_sdb(SDB);
        chip.led(&kind.name(), 0, "default-state = \"on\";")
    });
    guest.install(&chips.each_ref());
    let start = guest.bus().now();
    for chip in &chips {
        let files = ["power/control", DELAY].map(|file| chip.file(file));
        assert_eq!(guest.read_all(files.into()), ["auto", "5000"]);
        guest.write(&chip.file("reset_check_ms"), 100);
        guest.write(&led(&chip.kind.name(), "brightness"), 0);
    }
    eventually(false, || chips.iter().all(|chip| is_awake(&guest, chip)));
    assert!((guest.bus().now() - start).as_millis() >= 4900);
    chips.iter().for_each(|chip| expect_asleep(&guest, chip));

    let script = "cd /sys/class/leds; cat */brightness */fault */device/frame */device/g*
        for led in *; do
            echo 0 >$led/brightness; echo 1 >$led/device/gamma
            [ ! -e $led/device/global_current ] || echo 9 >$led/device/global_current
            head -c 2 /dev/zero >$led/device/frame
        done; usleep 300000";
    assert_eq!(guest.traffic_of(|| drop(guest.shell(script))), 0);
}

#[boot_test(Stable)]
fn sleeping_and_waking_cost_little_and_nothing_flashes() {
    for (kind, one_dot, _) in COSTS {
        let chip = two_leds(kind);
        let guest = guest_with(&chip);
        guest.write(&chip.file(DELAY), 600_000);
        let mut rounds = vec![(255, false), (255, true)];
        if kind.dims() && Kind::MAPS.contains(&kind) {
            rounds.extend([(9, false), (0, false)]);
        }
        for (current, is_watched) in rounds {
            guest.write(
                &chip.file("reset_check_ms"),
                if is_watched { 60_000 } else { 0 },
            );
            let sleeping = guest.traffic_of(|| put_to_sleep(&guest, &chip));
            guest.dim(&chip, current);
            guest.bus().chip(chip.address).clear_record();

            let waking = guest.traffic_of(|| guest.write(&led("0", "brightness"), 100));
            assert!(is_awake(&guest, &chip));
            // A chip that cannot be read is rewritten. The first sleep also tests the indicator.
            let most = if kind.breathes() { 600 } else { 60 };
            assert!(sleeping <= most, "{kind:?}: {sleeping}");
            // A 3731 does not keep its frame.
            let most = if kind == Kind::Is31fl3731 { 210 } else { 30 };
            assert!(current != 255 || waking <= most, "{kind:?}: {waking}");
            let changes = guest.bus().chip(chip.address).changes.clone();
            assert_eq!(changes[..2], [usize::from(current != 0), 0], "{kind:?}");

            let bytes = guest.traffic_of(|| guest.write(&led("0", "brightness"), 0));
            assert_eq!(bytes, one_dot, "{kind:?}");
        }
        assert_eq!(guest.lines_about(&chip), [""; 0]);
    }
}

#[boot_test(Debug)]
fn the_standard_files_govern_it_also_after_a_rebind() {
    let chip = two_leds(Kind::Is31fl3743a);
    let guest = guest_with(&chip);
    for (file, awake, asleep) in [("power/control", "on", "auto"), (DELAY, "-1", "0")] {
        guest.write(&chip.file(DELAY), 0);
        expect_asleep(&guest, &chip);
        guest.write(&chip.file(file), awake);
        sleep_ms(100);
        assert!(is_awake(&guest, &chip));
        guest.write(&chip.file(file), asleep);
        expect_asleep(&guest, &chip);

        guest.unbind(&chip);
        guest.bind(&chip);
        guest.write(&led("0", "brightness"), 1);
        guest.expect_picture(&chip, &[(0, 1)]);
        guest.unbind(&chip);
        guest.bind(&chip);
    }
    put_to_sleep(&guest, &chip);
}

#[boot_test(Debug)]
fn light_keeps_a_chip_awake_and_so_does_a_quick_blink() {
    let chip = two_leds(Kind::Is31fl3733b);
    let kept = Controller::new(Kind::Is32fl3238).led("kept", 0, "default-state = \"keep\";");
    let guest = guest_with(&chip);
    guest.place(&kept);
    crate::power::light_as_a_bootloader(&guest, &kept, 200);
    guest.describe(&[&kept]);
    guest.write(&kept.file(DELAY), 0);
    let slept = || guest.read(&chip.file("power/runtime_suspended_time"));

    guest.write(&led("0", "trigger"), "timer");
    guest.write(&led("0", "delay_on"), 100);
    guest.write(&led("0", "delay_off"), 100);
    guest.write(&chip.file(DELAY), 1000);
    sleep_ms(2000);
    // A breathing LED keeps the chip awake even during its off time.
    guest.breathe("0", -1, "0 26880 0 840 255 840");
    sleep_ms(1500);
    assert_eq!(slept(), "0");
    assert_eq!(guest.bus().chip(kept.address).changes[0], 0);

    guest.write(&led("0", "trigger"), "none");
    guest.write(&led("kept", "brightness"), 0);
    expect_asleep(&guest, &chip);
    expect_asleep(&guest, &kept);
}

#[boot_test(Debug, Stable)]
fn whatever_needs_the_chip_wakes_it() {
    for kind in Kind::MAPS {
        let chip = two_leds(kind);
        let guest = guest_with(&chip);

        if kind.dims() {
            put_to_sleep(&guest, &chip);
            guest.bus().chip(chip.address).faults.insert(1, Fault::Open);
            guest.write(&chip.file("fault_detect"), 1);
            assert_eq!(guest.read(&chip.file("open_dots")), kind.dot_name(1));
        }

        put_to_sleep(&guest, &chip);
        let frame = |level| guest.try_write_at(&chip.file("frame"), 0, &chip.samples(&[level]));
        assert_eq!(frame(7), Ok(()));
        assert_eq!(guest.steady_dots(&chip), [(0, chip.pwm_of(7))]);
        assert_eq!(frame(0), Ok(()));

        put_to_sleep(&guest, &chip);
        if kind == Kind::Is32fl3238 {
            guest.bus().chip(chip.address).celsius = 150.0;
            assert_eq!(guest.read(&chip.file("over_temperature")), "1");
            assert!(is_awake(&guest, &chip));
        } else if Kind::BREATHING.contains(&kind) {
            interrupt::expect_intb_to_work(&guest, &chip);
            guest.write(&led("0", "trigger"), "none");
        }

        put_to_sleep(&guest, &chip);
        guest.bus().chip(chip.address).is_connected = false;
        assert_eq!(frame(7), Err(EIO));
    }
}

#[boot_test(Debug)]
fn a_write_does_not_wait_for_the_chip_to_wake() {
    let chip = two_leds(Kind::Is31fl3738);
    let guest = guest_with(&chip);
    put_to_sleep(&guest, &chip);

    guest.bus().is_held = true;
    guest.write(&led("0", "brightness"), 5);
    eventually(true, || guest.bus().is_waiting);
    guest.write(&led("1", "brightness"), 6);
    guest.bus().is_held = false;
    guest.expect_picture(&chip, &[(0, 5), (1, 6)]);
}

#[boot_test(Debug)]
fn a_power_loss_in_sleep_is_mended_on_waking() {
    for (kind, outlasts) in both_readings(&Kind::ALL) {
        let chip = two_leds(kind);
        let guest = guest_with(&chip);
        guest.bus().chip(chip.address).lock_outlasts_messages = outlasts;
        put_to_sleep(&guest, &chip);
        guest.bus().chip(chip.address).brown_out();
        guest.write(&led("0", "brightness"), 99);
        guest.expect_picture(&chip, &[(0, 99)]);
        assert!(guest
            .lines_about(&chip)
            .iter()
            .all(|line| line == LOST_POWER));

        // Going to sleep must not hide a reset that comes just before it, even with the check off.
        guest.write(&chip.file("reset_check_ms"), 0);
        guest.write(&led("0", "brightness"), 0);
        guest.settle();
        guest.bus().chip(chip.address).brown_out();
        put_to_sleep(&guest, &chip);
        guest.write(&led("1", "brightness"), 98);
        guest.expect_picture(&chip, &[(1, 98)]);
    }
}

#[boot_test(Debug)]
fn each_message_may_fail_on_the_way_in_or_out() {
    for kind in Kind::MAPS {
        let chip = two_leds(kind);
        let guest = guest_with(&chip);
        guest.write(&chip.file(DELAY), 0);
        guest.write(&led("0", "brightness"), 50);
        guest.settle();

        for after in 0.. {
            let taken = [0, usize::MAX][after % 2];
            guest.bus().glitch = Glitch::Once { after, taken };
            guest.write(&led("0", "brightness"), 0);
            expect_asleep(&guest, &chip);
            guest.write(&led("0", "brightness"), 50);
            guest.expect_picture(&chip, &[(0, 50)]);
            guest.settle();
            if !matches!(std::mem::take(&mut guest.bus().glitch), Glitch::None) {
                assert!(after > 6);
                break;
            }
        }

        // A chip that was away when it was to sleep does so when it is back.
        guest.bus().chip(chip.address).is_connected = false;
        guest.write(&led("0", "brightness"), 0);
        eventually("suspended", || {
            guest.read(&chip.file("power/runtime_status"))
        });
        guest.bus().chip(chip.address).is_connected = true;
        expect_asleep(&guest, &chip);
    }
}

#[boot_test(Debug)]
fn a_sleeping_chip_leaves_shared_pins_alone() {
    let chip = two_leds(Kind::Is31fl3733b).with_sdb(SDB).with_supply();
    let lit = Controller::new(Kind::Is31fl3743a)
        .with_sdb(SDB)
        .with_supply()
        .with_reset_check_ms(60_000);
    let lit = lit.led("lit", 0, "default-state = \"on\";");
    let guest = guest();
    guest.install(&[&chip, &lit]);
    interrupt::add_neighbour(&guest);
    guest.bus().chip(lit.address).clear_record();

    // The engine runs on without its dot, and finishes during the sleep.
    guest.breathe("0", 1, &for_chip(&chip, "0 420 M 420"));
    eventually([0], || guest.breathing_dots(&chip));
    guest.write(&led("0", "trigger"), "none");
    put_to_sleep(&guest, &chip);
    let bytes = guest.traffic_of(|| {
        sleep_ms(900);
        assert!(guest.bus().interrupt_level(INTB));
        interrupt::interrupt_the_neighbour(&guest);
    });
    assert_eq!(bytes, 0);
    assert_eq!(guest.bus().chip(lit.address).changes[0], 0);
}

#[boot_test(Debug)]
fn a_chip_sleeps_on_after_system_suspend() {
    for kind in [Kind::Is31fl3738, Kind::Is31fl3743a, Kind::Is32fl3238] {
        let chip = two_leds(kind).with_supply().with_reset_check_ms(60_000);
        let guest = guest_with(&chip);
        put_to_sleep(&guest, &chip);
        guest.while_suspended_from(|| !guest.bus().line(VCC), || ());

        expect_asleep(&guest, &chip);
        let waking = guest.traffic_of(|| guest.write(&led("0", "brightness"), 5));
        guest.expect_picture(&chip, &[(0, 5)]);
        assert!(waking <= 30, "{kind:?}: {waking}");
    }
}

#[boot_test(Debug)]
fn an_output_is_awake_while_an_input_is() {
    for kind in [Kind::Is31fl3733b, Kind::Is31fl3743a] {
        let (guest, chips) = (guest(), cascade::cascade(kind));
        let set = |index: usize, level: u32| {
            guest.write(
                &led(&format!("{:x}", chips[index].address), "brightness"),
                level,
            );
        };
        let awake = || chips.each_ref().map(|chip| is_awake(&guest, chip));
        guest.install(&chips.each_ref());
        cascade::expect_running(&guest, &chips);
        for chip in &chips {
            guest.write(&chip.file("reset_check_ms"), 60_000);
        }
        guest.settle();
        guest.bus().chip(chips[2].address).clear_record();
        chips
            .iter()
            .for_each(|chip| guest.write(&chip.file(DELAY), 0));

        set(0, 0);
        set(1, 0);
        eventually([true, false, true], awake);
        let waking = guest.traffic_of(|| set(1, 7));
        assert!(waking <= 30, "{waking}");
        assert_eq!(guest.bus().chip(chips[2].address).changes[0], 0);

        set(1, 0);
        set(2, 0);
        eventually([false; 3], awake);
        set(2, 8);
        guest.expect_picture(&chips[2], &[(0, 8)]);
        assert_eq!(awake(), [true, false, true]);
        assert_eq!(guest.bus().chip(chips[2].address).sync(), Sync::Input);

        // One input is asleep when its clock goes for good.
        guest.unbind(&chips[0]);
        set(1, 9);
        guest.expect_picture(&chips[1], &[(0, 9)]);
        assert_eq!(guest.bus().chip(chips[1].address).sync(), Sync::Off);
    }
}
