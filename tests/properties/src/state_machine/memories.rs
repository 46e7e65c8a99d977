// SPDX-License-Identifier: GPL-2.0

//! These tests put a memory at a chip's address. It may hold exactly the values that the chip would
//! give.

use super::Rig;
use simulator::{Bus, Chip, Eeprom, Glitch, Kind, ShortAddress};
use std::time::Duration;

/// Returns a memory of `size` bytes that passes the reads by which probe knows a `kind`.
fn lookalike(kind: Kind, size: usize, content: impl FnMut(usize) -> u8) -> Eeprom {
    let mut memory = Eeprom::new(size, content);
    let id = match kind {
        Kind::Is31fl3746a => 0xc0,
        _ => kind.address() << 1,
    };
    if size == 256 {
        for (address, value) in [
            (0x00, 0),
            (0x07, 0),
            (0x70, 0),
            (0x71, 0),
            (0xfc, id),
            (0xfe, 0),
        ] {
            memory.bytes[address] = value;
        }
    } else if kind.reads_back() && kind != Kind::Is32fl3238 {
        memory.bytes[0] = id;
        memory.bytes[1] = 0;
    } else {
        memory.bytes[..3].fill(0);
    }
    memory
}

/// Has probe take `memory` for a `kind`, and expects a refusal that leaves each byte as it was.
/// Returns whether probe had to write for that.
fn expect_refusal(kind: Kind, memory: &Eeprom, glitch: Glitch, keeps: bool) -> bool {
    let mut rig = Rig::new(&[(kind, None)]);
    let mut bus = Bus::frozen();
    bus.add(Chip::eeprom(kind.address(), memory.clone()));
    bus.glitch = glitch.clone();
    *rig.bus.lock() = bus;

    let result = rig.probe(0, keeps);
    let case = format!("{kind:?}, {} bytes, {result:?}", memory.bytes.len());
    assert!(result.is_err_and(|error| error.is_other_device()), "{case}");
    let mut bus = rig.bus.lock();
    let chip = bus.chip(kind.address());
    assert!(
        !chip.is_busy(),
        "{case}: the supply goes off within a write"
    );
    for (address, &value) in memory.bytes.iter().enumerate() {
        let found = chip.peek((address >> 8) as u8, address as u8);
        assert_eq!(found, value, "{case}, address {address:#x}");
    }
    bus.log.iter().any(|message| message.bytes.len() > 1)
}

#[test]
fn a_memory_is_refused_and_keeps_its_bytes() {
    let mut random = crate::random();
    for kind in Kind::ALL {
        let mut tested_by_writes = [0; 2];
        for round in 0..240 {
            let size = [256, 4096, 65536][round % 3];
            let pattern = random.u8(..6);
            let mut memory = lookalike(kind, size, |address| match pattern {
                0 => 0,
                1 => 0xff,
                2 => 0xc5,
                3 => 0x0b,
                4 => address as u8,
                _ => random.u8(..),
            });
            let readings = [
                ShortAddress::Ignored,
                ShortAddress::SetsHighByte,
                ShortAddress::ShiftedIn,
            ];
            memory.short_address = random.choice(readings).unwrap();
            // An FRAM takes no time to write.
            memory.write_time = Duration::from_millis(random.choice([0, 5, 10]).unwrap());
            if random.u8(..4) == 0 {
                memory.protected = size * 3 / 4..size;
            }
            let has_written = expect_refusal(kind, &memory, Glitch::None, random.bool());
            tested_by_writes[usize::from(size > 256)] += usize::from(has_written);
        }
        assert!(tested_by_writes.iter().all(|&count| count > 10), "{kind:?}");
    }
}

#[test]
fn a_failed_message_of_the_test_costs_a_memory_no_byte() {
    for kind in Kind::ALL {
        for size in [256, 4096] {
            let memory = lookalike(kind, size, |_| 0);
            for after in 0..50 {
                for taken in [0, 1, 2, usize::MAX] {
                    expect_refusal(kind, &memory, Glitch::Once { after, taken }, false);
                }
            }
        }
    }
}
