// SPDX-License-Identifier: GPL-2.0

//! These tests check probe on a bus that fails, and with another device at the address.

use super::{expect_no_violation, expect_recovery, Rig};
use crate::regcache::ChipError;
use simulator::{Bus, Chip, Glitch, Kind};

/// Probes a chip, and returns what it then costs to write all of its registers.
fn bytes_after_probe(rig: &mut Rig, keeps: bool) -> usize {
    assert_eq!(rig.probe(0, keeps), Ok(()));
    let glitch = std::mem::take(&mut rig.bus.lock().glitch);
    rig.members[0].draw(1, 9);
    expect_recovery(rig);
    expect_no_violation(rig);

    rig.bus.lock().log.clear();
    rig.members[0].hardware().restore();
    let mut bus = rig.bus.lock();
    bus.glitch = glitch;
    bus.wire_bytes()
}

#[test]
fn a_glitch_at_any_message_costs_neither_the_chip_nor_long_messages() {
    for kind in Kind::ALL {
        for (keeps, limit) in [(false, usize::MAX), (true, usize::MAX), (false, 60)] {
            let new_rig = || {
                let rig = Rig::new(&[(kind, None)]);
                rig.members[0].place.secret_limit.set(limit);
                rig
            };
            let expected = bytes_after_probe(&mut new_rig(), keeps);
            for taken in [0, 1, 2, usize::MAX] {
                for after in 0.. {
                    let mut rig = new_rig();
                    rig.bus.lock().glitch = Glitch::Once { after, taken };
                    let bytes = bytes_after_probe(&mut rig, keeps);
                    assert_eq!(bytes, expected, "{kind:?}, message {after}");
                    if !matches!(rig.bus.lock().glitch, Glitch::None) {
                        assert!(after > 10);
                        break;
                    }
                }
            }
        }
    }
}

#[test]
fn an_absent_chip_costs_four_messages_and_70_ms() {
    for kind in Kind::ALL {
        for keeps in [false, true] {
            let mut rig = Rig::new(&[(kind, None)]);
            rig.bus.lock().chip(kind.address()).is_connected = false;
            assert_eq!(rig.probe(0, keeps), Err(ChipError::Absent(-5)));
            let messages = rig.bus.lock().log.len();
            assert_eq!((messages, rig.now()), (4, 70));
        }
    }
}

/// Returns a rig for a 3731, with a powered device of that kind in its place.
fn at_the_3731s_address(kind: Kind, earlier: &[[u8; 2]]) -> Rig {
    let rig = Rig::new(&[(Kind::Is31fl3731, None)]);
    let mut bus = Bus::frozen();
    bus.add(Chip::new(kind, 0x74));
    earlier
        .iter()
        .for_each(|message| bus.write(0x74, message).unwrap());
    bus.violations.clear();
    bus.log.clear();
    *rig.bus.lock() = bus;
    rig
}

#[test]
fn a_3731_binds_whatever_software_has_left_in_it() {
    let mut random = crate::random();
    for round in 0..2000 {
        let mut earlier = vec![[0xfd, 0x0b]];
        for register in [0, 1, 2, 3, 5, 6, 8, 9, 0x0a, 0x0b, 0x0c] {
            let values = [0, 0x08, 0x0b, 0xff, random.u8(..)];
            earlier.push([register, random.choice(values).unwrap()]);
        }
        earlier.push([0xfd, random.u8(..8)]);
        let mut rig = at_the_3731s_address(Kind::Is31fl3731, &earlier);
        assert_eq!(rig.probe(0, round % 2 == 0), Ok(()), "{earlier:02x?}");
        rig.members[0].draw(1, 9);
        expect_recovery(&mut rig);
        expect_no_violation(&rig);
    }
}

#[test]
fn another_device_gets_at_most_8_values_and_keeps_its_own_despite_a_glitch() {
    let driving_low = [[2, 0], [3, 0], [6, 0], [7, 0], [4, 0x21]];
    for (kind, earlier) in [
        (Kind::Sensor, &[][..]),
        (Kind::Expander, &[]),
        (Kind::Expander, &driving_low),
        (Kind::Multiplexer, &[]),
        (Kind::Eeprom, &[]),
    ] {
        for (after, taken) in (0..20).flat_map(|after| [(after, 0), (after, usize::MAX)]) {
            let mut rig = at_the_3731s_address(kind, earlier);
            let kept = |rig: &Rig| [2, 3, 4, 6, 7].map(|n| rig.bus.lock().chip(0x74).peek(0, n));
            let before = kept(&rig);
            rig.bus.lock().glitch = Glitch::Once { after, taken };
            let result = rig.probe(0, false);
            assert!(matches!(result, Err(ChipError::Foreign { .. })), "{kind:?}");

            assert_eq!(kept(&rig), before, "{kind:?}, message {after}");
            let bus = rig.bus.lock();
            let writes = bus.log.iter().filter(|message| !message.is_read);
            let values = writes.map(|message| message.bytes.len().saturating_sub(1));
            assert!(values.sum::<usize>() <= 8);
        }
    }
}
