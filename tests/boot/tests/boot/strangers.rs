// SPDX-License-Identifier: GPL-2.0

//! Another device at a chip's address.

use crate::fixture::*;

/// Describes `chip` in each way that probe tells apart, and expects it to be refused by `reading`.
fn refuse(
    chip: Controller,
    stranger: Kind,
    earlier: &[[u8; 2]],
    reading: &str,
    check: impl Fn(&mut simulator::Bus),
) {
    let kept = chip.clone().led("kept", 0, "default-state = \"keep\";");
    for chip in [chip.clone().with_sdb(SDB), chip, kept] {
        let guest = guest();
        guest.place(&Controller::new(stranger).at(chip.address));
        for message in earlier {
            guest.bus().write(chip.address, message).unwrap();
        }
        guest.bus().log.clear();
        guest.describe(&[&chip]);

        let (address, name) = (chip.address, chip.kind.name());
        let line = format!("the device at {address:#04x} is not an {name}: register {reading}");
        assert_eq!(guest.lines_about(&chip), [line]);
        assert!(!guest.is_bound(&chip) && guest.leds().is_empty());
        check(&mut guest.bus());
    }
}

/// Returns the writes that carry more than a register's address.
fn values_written(bus: &simulator::Bus) -> Vec<Vec<u8>> {
    let writes = bus.log.iter().filter(|message| message.bytes.len() > 1);
    writes.map(|message| message.bytes.clone()).collect()
}

#[test]
fn an_eeprom_is_not_written_to() {
    for kind in Kind::ALL {
        let (reading, writes) = match kind {
            // Nothing of it can be read until a page is selected.
            Kind::Is31fl3731 => ("0x07 reads 0x5d", vec![vec![0xfd, 0x0b]]),
            Kind::Is32fl3238 => ("0x00 reads 0x5a", vec![]),
            Kind::Is31fl3746a => ("0xfe reads 0xa4", vec![]),
            _ if kind.breathes() => ("0xfe reads 0xa4", vec![]),
            _ => ("0xfc reads 0xa6", vec![]),
        };
        refuse(Controller::new(kind), Kind::Eeprom, &[], reading, |bus| {
            assert_eq!(values_written(bus), writes, "{kind:?}")
        });
    }
}

fn is31fl3731() -> Controller {
    Controller::new(Kind::Is31fl3731).at(0x77)
}

fn registers<const N: usize>(bus: &mut simulator::Bus, first: u8) -> [u8; N] {
    std::array::from_fn(|index| bus.chip(0x77).peek(0, first + index as u8))
}

#[test]
fn a_sensor_keeps_its_settings() {
    refuse(
        is31fl3731(),
        Kind::Sensor,
        &[[0xf4, 0x27]],
        "0x0c reads 0x00",
        |bus| {
            assert_eq!(values_written(bus), [[0xfd, 0x0b], [0x0c, 0xff]]);
            assert_eq!(registers(bus, 0xf2), [0, 0, 0x27, 0]);
        },
    );
}

#[test]
fn an_expander_keeps_its_outputs_and_directions() {
    // The second reads 0 wherever a 3731 does.
    for held in [0xff, 0] {
        let earlier = [2, 3, 6, 7].map(|register| [register, held]);
        refuse(
            is31fl3731(),
            Kind::Expander,
            &earlier,
            "0x05 reads 0x0b",
            |bus| {
                assert_eq!(values_written(bus), [[0xfd, 0x0b], [0x05, 0], [0xfd, 0x0b]]);
                assert_eq!(registers(bus, 2), [held, held, 0, 0x0b, held, held]);
            },
        );
    }
}

#[test]
fn a_multiplexer_ends_with_no_channel_connected() {
    refuse(
        is31fl3731(),
        Kind::Multiplexer,
        &[[1, 1]],
        "0x0c reads 0x0c",
        |bus| {
            let writes = bus.log.iter().filter(|message| !message.is_read);
            assert_eq!(writes.map(|message| message.bytes.len()).sum::<usize>(), 8);
            assert_eq!(registers(bus, 0), [0]);
        },
    );
}

#[test]
fn a_3731_that_was_left_on_frame_8_is_none() {
    let (guest, chip) = (
        guest(),
        is31fl3731().led("dot", 0, "default-state = \"on\";"),
    );
    guest.place(&chip);
    for message in [[0xfd, 0x0b], [0x01, 0x08], [0x0a, 0x01]] {
        guest.bus().write(chip.address, &message).unwrap();
    }
    assert_eq!(std::mem::take(&mut guest.bus().violations).len(), 1);
    guest.describe(&[&chip]);
    guest.expect_picture(&chip, &[(0, 255)]);
}
