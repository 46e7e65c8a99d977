// SPDX-License-Identifier: GPL-2.0

//! These tests put another device at a chip's address.

use crate::fixture::*;
use simulator::{Chip, Eeprom};

/// Describes `chip` in each way that makes probe act differently, and expects it to be refused for
/// `reason`.
fn refuse(
    chip: Controller,
    other_device: impl Fn(u8) -> Chip,
    earlier: &[[u8; 2]],
    reason: &str,
    check: impl Fn(&mut simulator::Bus),
) {
    let kept = chip.clone().led("kept", 0, "default-state = \"keep\";");
    for chip in [chip.clone().with_sdb(SDB), chip, kept] {
        let guest = guest();
        guest.bus().add(other_device(chip.address));
        for message in earlier {
            guest.bus().write(chip.address, message).unwrap();
        }
        guest.bus().log.clear();
        guest.describe(&[&chip]);

        let (address, name) = (chip.address, chip.kind.name());
        let line = format!("the device at {address:#04x} is not an {name}: {reason}");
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

#[boot_test(Debug)]
fn an_eeprom_that_reads_unlike_the_chip_keeps_its_bytes() {
    for kind in Kind::ALL {
        let (reading, writes) = match kind {
            // Nothing of it can be read until a page is selected. The last write undoes that.
            Kind::Is31fl3731 => (
                "0x07 reads 0x5d",
                vec![[0xfd, 0x0b], [0xfd, 0x0b], [0xfd, 0xa7]],
            ),
            Kind::Is32fl3238 => ("0x00 reads 0x5a", vec![]),
            Kind::Is31fl3746a => ("0xfe reads 0xa4", vec![]),
            _ if kind.breathes() => ("0xfe reads 0xa4", vec![]),
            _ => ("0xfc reads 0xa6", vec![]),
        };
        let eeprom = |address| Chip::new(Kind::Eeprom, address);
        refuse(
            Controller::new(kind),
            eeprom,
            &[],
            &format!("register {reading}"),
            |bus| assert_eq!(values_written(bus), writes, "{kind:?}"),
        );
    }
}

#[boot_test(Debug)]
fn an_eeprom_that_reads_like_the_chip_is_refused_and_keeps_its_bytes() {
    let reason = "it stores what is written, as an EEPROM does";
    for kind in Kind::MAPS {
        // Zeros pass the reads for each chip, but for the ID of the 3743A.
        let small = Eeprom::new(256, |address| if address == 0xfc { 0x40 } else { 0 });
        // With two address bytes, a read gives the byte that the last write has pointed to.
        let large = Eeprom::new(4096, |address| match kind {
            Kind::Is31fl3743a => 0x40,
            Kind::Is31fl3731 if address as u8 != 0x0b => address as u8,
            _ => 0,
        });
        for memory in [small, large] {
            let eeprom = |address| Chip::eeprom(address, memory.clone());
            refuse(Controller::new(kind), eeprom, &[], reason, |bus| {
                let device = bus.chip(kind.address());
                let byte = |address: usize| device.peek((address >> 8) as u8, address as u8);
                let bytes: Vec<_> = (0..memory.bytes.len()).map(byte).collect();
                assert!(bytes == memory.bytes, "{kind:?}");
            });
        }
    }
}

fn is31fl3731() -> Controller {
    Controller::new(Kind::Is31fl3731).at(0x77)
}

fn registers<const N: usize>(bus: &mut simulator::Bus, first: u8) -> [u8; N] {
    std::array::from_fn(|index| bus.chip(0x77).peek(0, first + index as u8))
}

#[boot_test(Debug)]
fn a_sensor_keeps_its_settings() {
    refuse(
        is31fl3731(),
        |address| Chip::new(Kind::Sensor, address),
        &[[0xf4, 0x27]],
        "register 0x0c reads 0x00",
        |bus| {
            assert_eq!(values_written(bus), [[0xfd, 0x0b], [0x0c, 0xff]].repeat(2));
            assert_eq!(registers(bus, 0xf2), [0, 0, 0x27, 0]);
        },
    );
}

#[boot_test(Debug)]
fn an_expander_keeps_its_outputs_polarities_and_directions() {
    // With the second value, the device reads 0 wherever a 3731 does.
    for held in [0xff, 0] {
        let earlier = [2, 3, 6, 7].map(|register| [register, held]);
        refuse(
            is31fl3731(),
            |address| Chip::new(Kind::Expander, address),
            &earlier,
            "register 0x05 reads 0x0b",
            |bus| {
                let test = [[0xfd, 0x0b], [0x05, 0], [0xfd, 0x0b]];
                assert_eq!(
                    values_written(bus),
                    [&test[..], &test, &[[0xfd, 0]]].concat()
                );
                assert_eq!(registers(bus, 2), [held, held, 0, 0, held, held]);
            },
        );
    }
}

#[boot_test(Debug)]
fn a_multiplexer_ends_with_no_channel_connected() {
    refuse(
        is31fl3731(),
        |address| Chip::new(Kind::Multiplexer, address),
        &[[1, 1]],
        "register 0x0c reads 0x0c",
        |bus| {
            assert_eq!(values_written(bus), [[0xfd, 0x0b], [0x0c, 0xf3]].repeat(2));
            assert_eq!(registers(bus, 0), [0]);
        },
    );
}

#[boot_test(Debug)]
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
