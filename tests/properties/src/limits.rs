// SPDX-License-Identifier: GPL-2.0

//! These tests check that an adapter's undeclared limit is found exactly, and that no other failure
//! is taken for one.

use crate::regcache::{Bus, ChipError, ChipResult, LengthLimitedBus};
use std::{cell::RefCell, ops::Range};

struct Memory {
    bytes: [u8; 256],
    limit: usize,
    /// The numbers of the messages that fail whatever their length.
    outage: Range<usize>,
    messages: usize,
}

impl Memory {
    fn new(limit: usize, outage: Range<usize>) -> RefCell<Self> {
        RefCell::new(Self {
            bytes: [0; 256],
            limit,
            outage,
            messages: 0,
        })
    }

    fn reach(&mut self, first: u8, len: usize) -> ChipResult<&mut [u8]> {
        self.messages += 1;
        if len > self.limit || self.outage.contains(&(self.messages - 1)) {
            return Err(ChipError::Bus(-5));
        }
        Ok(&mut self.bytes[first.into()..][..len])
    }
}

impl Bus for &RefCell<Memory> {
    fn max_burst(&self) -> u8 {
        u8::MAX
    }

    fn write(&mut self, first: u8, values: &[u8]) -> ChipResult {
        self.borrow_mut()
            .reach(first, values.len())?
            .copy_from_slice(values);
        Ok(())
    }

    fn read(&mut self, first: u8, values: &mut [u8]) -> ChipResult {
        values.copy_from_slice(self.borrow_mut().reach(first, values.len())?);
        Ok(())
    }

    fn receive_byte(&mut self) -> ChipResult<Option<u8>> {
        Ok(None)
    }

    fn sleep_ms(&mut self, _milliseconds: u32) {}
}

#[test]
fn every_limit_is_found_for_writes_and_for_reads() {
    let mut random = crate::random();
    for limit in 1..=198 {
        let memory = Memory::new(limit, 0..0);
        let mut bus = LengthLimitedBus::new(&memory);
        for is_known in [false, true] {
            let values: Vec<_> = (0..198).map(|_| random.u8(..)).collect();
            let mut read = [0; 198];
            memory.borrow_mut().messages = 0;
            bus.write(1, &values).unwrap();
            bus.read(1, &mut read).unwrap();

            assert_eq!(read[..], values);
            if is_known || limit == 198 {
                assert_eq!(memory.borrow().messages, 2 * 198usize.div_ceil(limit));
            }
        }
        assert_eq!(usize::from(bus.max_burst()).min(198), limit);
    }
}

#[test]
fn no_outage_passes_for_a_limit() {
    for (limit, start, len) in [255, 60].into_iter().flat_map(|limit| {
        (0..30).flat_map(move |start| (1..40).map(move |len| (limit, start, len)))
    }) {
        let memory = Memory::new(limit, start..start + len);
        let mut bus = LengthLimitedBus::new(&memory);
        while bus.write(0, &[7; 192]).is_err() {}

        assert_eq!(memory.borrow().bytes[..192], [7; 192]);
        assert_eq!(usize::from(bus.max_burst()), limit, "{len} from {start}");
    }
}
