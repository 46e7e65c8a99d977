// SPDX-License-Identifier: GPL-2.0

//! These tests check `lumissil test`, and the timer that runs it in the field.

use super::{busy_chip, examples::systemd_guest, expect_failure, state_of, status_of};
use crate::fixture::*;
use boot::checkout;

const FAILED: &str = "lumissil: the test has failed";

fn lamp(kind: Kind) -> Controller {
    Controller::new(kind)
        .led("white:power", 0, "")
        .rgb("rgb:status", [1, 2, 3], "")
}

fn break_dot(guest: &Fixture, chip: &Controller, dot: usize, fault: Fault) {
    guest.bus().chip(chip.address).faults.insert(dot, fault);
}

#[boot_test(Stable)]
fn a_sound_unit_passes_and_keeps_its_picture() {
    let guest = guest();
    let chip = busy_chip(&guest);
    let before = state_of(&guest, &chip);
    assert_eq!(
        status_of(&guest, "lumissil test"),
        (0, "0-005a: passed, 9 of 9 dots sound".into())
    );
    assert_eq!(state_of(&guest, &chip), before);
}

#[boot_test(Stable)]
fn an_led_that_has_failed_since_probe_is_named_and_a_mended_one_passes() {
    let chip = lamp(Kind::Is31fl3743a);
    let guest = guest_with(&chip);
    break_dot(&guest, &chip, 0, Fault::Short);
    break_dot(&guest, &chip, 2, Fault::Open);
    let report = format!(
        "0-0020: FAILED, 2 of 4 dots sound
  white:power, white at sw1-cs1: short, as the voltage across it is too low
  rgb:status, green at sw1-cs3: open, as no current flows through it
{FAILED}"
    );
    assert_eq!(status_of(&guest, "lumissil test"), (1, report));

    let (status, json) = status_of(&guest, "lumissil test --json 2>/dev/null");
    let expected = r#"{"chips": [{"device": "0-0020", "failed": [
        {"color": "white", "dot": "sw1-cs1", "led": "white:power",
         "reason": "the voltage across it is too low", "result": "short"},
        {"color": "green", "dot": "sw1-cs3", "led": "rgb:status",
         "reason": "no current flows through it", "result": "open"}],
        "part": "is31fl3743a", "passed": false, "prefix": null, "sound": 2}], "errors": [], "passed": false}"#;
    let tight = |text: &str| text.split_whitespace().collect::<String>();
    assert_eq!((status, tight(&json)), (1, tight(expected)));

    // The reader of the output has gone before the command writes.
    let closed = "{ sleep 1; lumissil test 2>/dev/null; echo $? >/tmp/status; } | true";
    status_of(&guest, closed);
    assert_eq!(guest.read("/tmp/status"), "1");

    guest.bus().chip(chip.address).faults.clear();
    assert_eq!(status_of(&guest, "lumissil test").0, 0);
}

#[boot_test(Stable)]
fn each_chip_takes_the_bytes_in_the_manual_and_finds_a_fault_in_its_last_dot() {
    use Kind::*;
    for kind in dimming_kinds() {
        let most = match kind {
            Is31fl3733 | Is31fl3733b | Is31fl3736 => 1152,
            Is31fl3738 | Is32fl3738 => 1056,
            Is31fl3741 | Is31fl3741a => 902,
            Is31fl3743a => 556,
            Is31fl3746a => 262,
            _ => 198,
        };
        let chip = Controller::new(kind).with_reset_check_ms(60_000);
        let (guest, dots) = (guest_with(&chip), kind.dot_count());
        guest.keep_awake();
        let lit = chip.samples(&vec![8; dots]);
        assert_eq!(guest.try_write_at(&chip.file("frame"), 0, &lit), Ok(()));
        let bytes = guest.wire_bytes_of(|| drop(guest.shell("lumissil test")));
        assert!(bytes <= most, "{kind:?}: {bytes}");

        let last = dots - 1;
        break_dot(&guest, &chip, last, Fault::Open);
        let words = format!("{last} of {dots} dots sound\n  {}", chip.plain_led(last));
        expect_failure(&guest, "lumissil test", 1, &words);
    }
}

#[boot_test(Stable)]
fn what_cannot_be_tested_does_not_pass() {
    let faint = Controller::new(Kind::Is32fl3238).with_iset();
    let input = lamp(Kind::Is31fl3733b).with("issi,sync-mode = \"input\";");
    for (chip, reason) in [
        (
            lamp(Kind::Is31fl3731),
            "the is31fl3731 cannot test its LEDs",
        ),
        (input, "its sync input has no clock"),
        (
            faint.led("faint", 0, "led-max-microamp = <95>;"),
            "its led-max-microamp is below the test current",
        ),
    ] {
        let guest = guest_with(&chip);
        expect_failure(
            &guest,
            "lumissil test",
            1,
            &format!("untested, as {reason}"),
        );
    }
}

#[boot_test(Stable)]
fn the_results_of_probe_do_not_pass_a_chip_that_has_come_loose() {
    let chip = lamp(Kind::Is31fl3743a);
    let guest = guest_with(&chip);
    guest.bus().chip(chip.address).is_connected = false;
    let (status, report) = status_of(&guest, "lumissil test");
    let untested = report.matches("untested, as the detection has failed: ");
    assert_eq!((status, untested.count()), (1, 4), "{report}");
    assert_eq!(guest.read(&led("white:power", "fault")), "ok");
    guest.bus().chip(chip.address).is_connected = true;
}

#[boot_test(Stable)]
fn no_chip_a_wrong_name_and_a_user_without_access_all_fail() {
    let guest = guest();
    expect_failure(
        &guest,
        "lumissil test",
        1,
        "FAILED: the driver has bound no",
    );
    guest.install(&[&lamp(Kind::Is31fl3743a)]);
    expect_failure(&guest, "lumissil test 0-0020 lefft", 1, "no chip lefft;");
    expect_failure(&guest, "su nobody -c 'lumissil test'", 1, "denied");
    assert_eq!(
        status_of(&guest, "lumissil test 0-0020 0-0020"),
        (0, "0-0020: passed, 4 of 4 dots sound".into())
    );
}

#[boot_test(Stable)]
fn a_chip_that_was_not_soldered_on_fails_the_unit() {
    let fitted = Controller::new(Kind::Is32fl3238);
    let mut boot = Boot::with_chips(&[fitted, lamp(Kind::Is31fl3743a)]);
    boot.chips.pop();
    let guest = own_guest(boot);
    let words = "0-0034: passed, 18 of 18 dots sound\nFAILED: 0-0020 is in the device tree but is not bound";
    expect_failure(&guest, "lumissil test", 1, words);
    expect_failure(&guest, "lumissil test 0-0020", 1, "is not bound");
    assert_eq!(status_of(&guest, "lumissil test 0-0034").0, 0);
}

#[boot_test(Stable; needs Cgroups)]
fn the_timer_is_off_until_it_is_enabled_and_its_service_fails_with_an_led() {
    let (guest, chip) = (systemd_guest(), lamp(Kind::Is31fl3743a));
    guest.install(&[&chip]);
    let show = |unit: &str, property: &str| {
        guest.shell(&format!(
            "systemctl show --value -p {property} lumissil-test.{unit}"
        ))
    };
    // An image's first boot applies the presets.
    guest.shell("systemctl preset lumissil-test.timer");
    assert_eq!(show("timer", "UnitFileState"), "disabled");

    assert_eq!(show("service", "StandardOutput"), "journal");

    // The test cannot wait a day, so it shortens the times. The guest has no journal, so a file takes
    // the output.
    guest.shell(
        "cd /etc/systemd/system; mkdir lumissil-test.timer.d lumissil-test.service.d
         printf '%s\\n' [Service] StandardOutput=append:/tmp/journal >lumissil-test.service.d/file.conf
         printf '%s\\n' [Timer] OnBootSec=1s OnUnitActiveSec=2s AccuracySec=1ms >lumissil-test.timer.d/soon.conf
         systemctl daemon-reload",
    );
    let manual =
        std::fs::read_to_string(checkout("Documentation/leds/lumissil/faults.rst")).unwrap();
    let command = manual
        .lines()
        .find_map(|line| line.strip_prefix("   $ sudo "));
    guest.shell(command.unwrap());
    assert!(guest.exists("/etc/systemd/system/timers.target.wants/lumissil-test.timer"));
    eventually("1", || show("service", "ExecMainCode"));
    assert_eq!(show("service", "Result"), "success");

    break_dot(&guest, &chip, 2, Fault::Open);
    eventually("exit-code", || show("service", "Result"));
    let output = guest.read("/tmp/journal");
    assert!(
        output.contains("rgb:status, green at sw1-cs3: open"),
        "{output}"
    );
    guest.bus().chip(chip.address).faults.clear();
    eventually("ok ok ok", || guest.read(&led("rgb:status", "fault")));
    guest.shell("systemctl stop lumissil-test.timer");
}
