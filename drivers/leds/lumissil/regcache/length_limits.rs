// SPDX-License-Identifier: GPL-2.0

//! This module finds the longest messages that an adapter really takes.
//!
//! Some adapters fail a long message although they declare no limit. Probe sends the longest
//! messages that a chip ever needs, so such a limit is found during probe. An adapter without one
//! sees no extra traffic.

use super::{
    Bus,
    ChipResult, //
};

/// A length counts as too long once it has failed this often in a row.
const TRIES: usize = 3;

/// The known limit of reads or of writes, in registers for each message.
struct Limit {
    /// A message of this length has succeeded.
    proven: u8,
    most: u8,
}

impl Limit {
    const UNKNOWN: Self = Self {
        proven: 1,
        most: u8::MAX,
    };

    /// Calls `send` with as many of `wanted` registers as fit in one message, and returns how many
    /// that was.
    ///
    /// `send` may be called several times for the same registers, which must do no harm.
    fn pass(&mut self, wanted: usize, mut send: impl FnMut(usize) -> ChipResult) -> ChipResult<u8> {
        let len = wanted.min(self.most.into()) as u8;
        let Err(error) = send(len.into()) else {
            self.proven = self.proven.max(len);
            return Ok(len);
        };

        let mut passes = |len: u8| (0..TRIES).any(|_| send(len.into()).is_ok());
        // The length is not the cause if a shorter message fails too, or if the same length now
        // succeeds.
        if len <= self.proven || !passes(self.proven) || passes(len) {
            return Err(error);
        }
        let (mut good, mut bad) = (self.proven, len);
        while bad - good > 1 {
            let middle = good + (bad - good) / 2;
            *(if passes(middle) { &mut good } else { &mut bad }) = middle;
        }
        // The search is also void if an outage has begun or ended during it.
        if !passes(good) || passes(bad) || !passes(good) {
            return Err(error);
        }
        (self.proven, self.most) = (good, good);
        Ok(good)
    }
}

/// A bus that splits the messages that turn out to be too long for it.
pub(crate) struct LengthLimitedBus<B> {
    bus: B,
    writes: Limit,
    reads: Limit,
    has_answered: bool,
    errors: u32,
}

impl<B: Bus> LengthLimitedBus<B> {
    pub(crate) fn new(bus: B) -> Self {
        Self {
            bus,
            writes: Limit::UNKNOWN,
            reads: Limit::UNKNOWN,
            has_answered: false,
            errors: 0,
        }
    }

    /// Returns whether a transfer has ever succeeded.
    pub(crate) fn has_answered(&self) -> bool {
        self.has_answered
    }

    /// Returns how many transfers have failed. Those that only showed a length limit do not count.
    pub(crate) fn errors(&self) -> u32 {
        self.errors
    }

    fn record<T>(&mut self, result: ChipResult<T>) -> ChipResult<T> {
        match result {
            Ok(_) => self.has_answered = true,
            Err(_) => self.errors = self.errors.saturating_add(1),
        }
        result
    }
}

impl<B: Bus> Bus for LengthLimitedBus<B> {
    fn max_burst(&self) -> u8 {
        self.bus.max_burst().min(self.writes.most)
    }

    fn write(&mut self, mut first: u8, mut values: &[u8]) -> ChipResult {
        while !values.is_empty() {
            let send = |len| self.bus.write(first, &values[..len]);
            let sent = self.writes.pass(values.len(), send);
            let sent = self.record(sent)?;
            (first, values) = (first.wrapping_add(sent), &values[sent.into()..]);
        }
        Ok(())
    }

    fn read(&mut self, mut first: u8, mut values: &mut [u8]) -> ChipResult {
        while !values.is_empty() {
            let wanted = values.len();
            let send = |len| self.bus.read(first, &mut values[..len]);
            let got = self.reads.pass(wanted, send);
            let got = self.record(got)?;
            (first, values) = (first.wrapping_add(got), &mut values[got.into()..]);
        }
        Ok(())
    }

    fn receive_byte(&mut self) -> ChipResult<Option<u8>> {
        let result = self.bus.receive_byte();
        self.record(result)
    }

    fn sleep_ms(&mut self, milliseconds: u32) {
        self.bus.sleep_ms(milliseconds);
    }
}
