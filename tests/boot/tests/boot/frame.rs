// SPDX-License-Identifier: GPL-2.0

//! These tests check the file `frame`.

use crate::fixture::*;

#[boot_test(Stable)]
fn a_frame_is_on_the_chip_when_the_write_returns() {
    for kind in Kind::ALL {
        let others = (0..kind.dot_count()).filter(|&dot| dot != 7);
        let chip = Controller::new(kind).led("dot", 7, "").packed(others);
        let guest = guest_with(&chip);
        let levels: Vec<_> = (0..kind.dot_count() as u32)
            .map(|dot| chip.full_scale() - dot % 251)
            .collect();
        guest.bus().clock_hz = Some(100_000);

        assert_eq!(
            guest.try_write_at(&chip.file("frame"), 0, &chip.samples(&levels)),
            Ok(())
        );
        let expected: Vec<_> = levels
            .iter()
            .map(|&level| chip.pwm_of(level))
            .enumerate()
            .collect();
        assert_eq!(guest.steady_dots(&chip), expected);
        assert_eq!(
            guest.try_read_bytes(&chip.file("frame")),
            Ok(chip.samples(&levels))
        );
        assert_eq!(guest.read(&led("dot", "brightness")), levels[7].to_string());

        let columns = kind.columns().unwrap_or(kind.dot_count());
        let layout = ["frame_columns", "frame_sample_bytes"].map(|file| chip.file(file));
        assert_eq!(
            guest.read_all(layout.into()),
            [columns, chip.samples(&[0]).len()].map(|number| number.to_string())
        );
    }
}

#[boot_test(Debug)]
fn a_3731_takes_single_leds_on_either_frame_after_a_sleep_or_a_power_loss() {
    let chip = Controller::new(Kind::Is31fl3731)
        .led("a", 0, "")
        .led("b", 1, "");
    for pictures in [1, 2] {
        let guest = guest_with(&chip);
        let set = |name, level: u32| guest.write(&led(name, "brightness"), level);
        for level in 1..=pictures {
            let written = guest.try_write_at(&chip.file("frame"), 0, &[level; 2]);
            assert_eq!(written, Ok(()));
        }
        set("a", 10);
        guest.expect_picture(&chip, &[(0, 10), (1, pictures.into())]);

        guest.write(&chip.file("power/autosuspend_delay_ms"), 0);
        set("a", 0);
        set("b", 0);
        eventually(false, || guest.bus().chip(chip.address).is_awake());
        set("b", 20);
        guest.expect_picture(&chip, &[(1, 20)]);

        guest.settle();
        guest.bus().chip(chip.address).brown_out();
        guest.write(&chip.file("reset_check_ms"), 60_000);
        set("a", 30);
        guest.expect_picture(&chip, &[(0, 30), (1, 20)]);
    }
}

#[boot_test(Debug)]
fn a_3731_shows_whole_frames_also_out_of_its_sleep() {
    let chip = Controller::new(Kind::Is31fl3731)
        .with_reset_check_ms(60_000)
        .packed(0..144);
    let guest = guest_with(&chip);
    let write = |level| {
        guest
            .try_write_at(&chip.file("frame"), 0, &[level; 144])
            .unwrap()
    };
    guest.bus().chip(chip.address).start_film();
    guest.write(&chip.file("power/autosuspend_delay_ms"), 0);

    // Each round begins on another frame.
    for levels in [&[1, 2, 0][..], &[3, 0], &[4, 0]] {
        eventually(false, || guest.bus().chip(chip.address).is_awake());
        assert_eq!(guest.traffic_of(|| write(levels[0])), 211);
        levels[1..].iter().copied().for_each(write);
    }
    let pictures = [0, 1, 2, 0, 3, 0, 4, 0].map(|level| vec![level; 144]);
    assert_eq!(guest.bus().chip(chip.address).film, pictures);
}

#[boot_test(Debug, Stable)]
fn class_files_stay_true_and_triggers_and_undeclared_dots_are_skipped() {
    for kind in [Kind::Is31fl3733b, Kind::Is32fl3738] {
        let chip = Controller::new(kind)
            .led("capped", 0, "max-brightness = <100>;")
            .led("triggered", 1, "linux,default-trigger = \"default-on\";")
            .rgb("rgb", [5, 3, 4], "");
        let guest = guest_with(&chip);
        let (frame, max) = (chip.file("frame"), chip.full_scale());

        guest
            .try_write_at(&frame, 0, &chip.samples(&[200, 1, 2, 30, 40, 50]))
            .unwrap();
        guest.expect_picture(&chip, &[(0, 100), (1, max), (3, 30), (4, 40), (5, 50)]);
        assert_eq!(guest.read(&led("capped", "brightness")), "100");
        assert_eq!(guest.read(&led("rgb", "multi_intensity")), "50 30 40");
        assert_eq!(guest.read(&led("rgb", "brightness")), max.to_string());
        assert!(guest
            .try_read_bytes(&frame)
            .unwrap()
            .starts_with(&chip.samples(&[100, max, 0, 30, 40, 50, 0])));

        // This writes one colour of a dimmed LED. The other colours must keep their light.
        guest.write(&led("rgb", "brightness"), max / 5);
        guest
            .try_write_at(
                &frame,
                chip.samples(&[0; 4]).len() as u64,
                &chip.samples(&[99]),
            )
            .unwrap();
        guest.expect_picture(&chip, &[(0, 100), (1, max), (3, 6), (4, 99), (5, 10)]);
        assert_eq!(guest.read(&led("rgb", "multi_intensity")), "10 6 99");
    }
}

#[boot_test(Debug)]
fn partial_samples_and_writes_past_the_end_change_nothing() {
    let chip = Controller::new(Kind::Is32fl3238).with("issi,pwm-bits = <10>;");
    let guest = guest_with(&chip);
    let frame = chip.file("frame");

    for (offset, len) in [
        (0, 1),
        (0, 3),
        (1, 2),
        (0, 38),
        (34, 4),
        (36, 2),
        (1 << 30, 2),
        (0, 5000),
    ] {
        assert_eq!(
            guest.try_write_at(&frame, offset, &vec![1; len]),
            Err(EINVAL),
            "{len} bytes at {offset}"
        );
    }
    assert_eq!(guest.try_read_bytes(&frame), Ok(vec![0; 36]));
    guest
        .try_write_at(&frame, 32, &[0x34, 0x02, 0xff, 0xff])
        .unwrap();
    assert_eq!(guest.steady_dots(&chip), [(16, 0x234), (17, 1023)]);
    assert_eq!(
        guest.shell(&format!(
            "dd if={frame} bs=1 skip=33 count=9 status=none | xxd -p"
        )),
        "02ff03"
    );
}

#[boot_test(Debug)]
fn a_bus_error_is_returned_and_the_frame_follows_later() {
    let chip = Controller::new(Kind::Is31fl3743a).led("dot", 0, "");
    let guest = guest_with(&chip);

    guest.bus().chip(chip.address).is_connected = false;
    assert_eq!(guest.try_write_at(&chip.file("frame"), 0, &[42]), Err(EIO));
    guest.bus().chip(chip.address).is_connected = true;
    guest.expect_picture(&chip, &[(0, 42)]);
}

#[boot_test(Debug)]
fn a_writer_that_is_killed_in_mid_transfer_harms_nothing() {
    let chip = Controller::new(Kind::Is31fl3733b).led("dot", 0, "");
    let guest = guest_with(&chip);

    guest.bus().is_held = true;
    let writer = guest.shell(&format!("printf '*' >{} & echo $!", chip.file("frame")));
    eventually(true, || guest.bus().is_waiting);
    guest.shell(&format!("kill -9 {writer}; usleep 100000"));
    guest.bus().is_held = false;
    guest.expect_picture(&chip, &[(0, 42)]);
    assert_eq!(guest.lines_about(&chip), [""; 0]);
}

#[boot_test(Debug)]
fn an_led_that_another_driver_owns_is_skipped() {
    let chip = Controller::new(Kind::Is31fl3743a)
        .child("owned: led@1,1 { reg = <1 1>; label = \"owned\"; };")
        .led("free", 1, "default-state = \"on\";");
    let guest = guest();
    guest.place(&chip);
    let owner = "&{/} { neighbour { compatible = \"test,neighbour\"; leds = <&owned>; }; };";
    guest.apply_source(&(boot::devicetree::on_bus(&chip.node()) + owner));
    guest.expect_picture(&chip, &[(0, 77), (1, 255)]);

    assert_eq!(guest.try_write_at(&chip.file("frame"), 0, &[0, 0]), Ok(()));
    assert_eq!(guest.steady_dots(&chip), [(0, 77)]);

    guest.write("/sys/bus/platform/drivers/neighbour/unbind", "neighbour");
    assert_eq!(guest.try_write_at(&chip.file("frame"), 0, &[0, 0]), Ok(()));
    assert_eq!(guest.steady_dots(&chip), []);
}

#[boot_test(Debug, Stable)]
fn a_masked_frame_leaves_the_other_dots_alone() {
    for kind in Kind::ALL {
        let last = kind.dot_count() - 1;
        let chip = Controller::new(kind)
            .led("first", 0, "")
            .led("steady", 1, "")
            .led("breathing", 2, "issi,default-pattern = <0 840 255 840>;")
            .rgb("rgb", [3, 4, 5], "")
            .led("last", last, "");
        let guest = guest_with(&chip);
        guest.write(&led("steady", "brightness"), 9);
        let file = chip.file("frame_masked");
        let mut mask = vec![0xff; kind.dot_count()];
        [1, 2, 4].into_iter().for_each(|dot| mask[dot] = 0);
        let masked = |level| [chip.samples(&vec![level; mask.len()]), mask.clone()].concat();

        assert_eq!(guest.try_write_at(&file, 0, &masked(20)), Ok(()));
        let (other, len) = (masked(30), masked(30).len());
        for (offset, bytes) in [
            (0, &other[..len - 1]),
            (0, &other[..1]),
            (2, &other),
            (0, &[&other[..], &[1]].concat()),
        ] {
            assert_eq!(guest.try_write_at(&file, offset, bytes), Err(EINVAL));
        }
        assert_eq!(guest.try_read_bytes(&file), Err(EACCES));

        let mut lit = guest.steady_dots(&chip);
        lit.retain(|&(dot, _)| dot != 2);
        let expected = [(0, 20), (1, 9), (3, 20), (5, 20), (last, 20)];
        assert_eq!(lit, expected.map(|(dot, level)| (dot, chip.pwm_of(level))));
        assert_eq!(guest.read(&led("breathing", "breathing")), "1");
        assert_eq!(guest.read(&led("rgb", "multi_intensity")), "20 0 20");
    }
}
