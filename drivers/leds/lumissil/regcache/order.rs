// SPDX-License-Identifier: GPL-2.0

//! This module sends registers in an order that limits their weighted sum after every byte. The
//! sum stands for the current of the LEDs.
//!
//! All of it compares the cache with the values that were last sent. So it works only while the
//! chip is known to hold those.

use super::{
    Block,
    ChipResult,
    Link, //
};

/// Says how much each register of some blocks counts in a sum. For each of those blocks it names
/// another of the same length. The value that was sent to the same place there gives the weight.
#[derive(Clone, Copy)]
pub(crate) enum Weights<'a> {
    /// The weight is that value.
    From(&'a [Block]),
    /// The weight is 1 if that value is 0, and 0 otherwise.
    UnlessSet(&'a [Block]),
}

impl Weights<'_> {
    fn guide(self, index: usize) -> Option<Block> {
        let (Self::From(blocks) | Self::UnlessSet(blocks)) = self;
        blocks.get(index).copied()
    }

    fn of(self, value: u8) -> i32 {
        match self {
            Self::From(_) => value.into(),
            Self::UnlessSet(_) => (value == 0).into(),
        }
    }
}

impl Link<'_> {
    /// Sends those dirty registers of `block` that `is_chosen` picks. It gets the sent and the
    /// cached value of the register at the same place in `guide`.
    pub(crate) fn flush_chosen(
        &mut self,
        block: Block,
        guide: Block,
        is_chosen: fn(u8, u8) -> bool,
    ) -> ChipResult {
        // Each run is flushed by itself, because a burst across a gap would send the gap too.
        let mut start = 0;
        for end in 0..=block.len {
            let (registers, place) = (&*self.registers, guide.at(end));
            if end < block.len && is_chosen(registers.sent(place), registers.get(place)) {
                continue;
            }
            if start < end {
                self.flush(block.at(start).block(end - start))?;
            }
            start = end.saturating_add(1);
        }
        Ok(())
    }

    /// Sends the registers of `block` whose value falls.
    pub(crate) fn flush_decreases(&mut self, block: Block) -> ChipResult {
        self.flush_chosen(block, block, |sent, cached| cached < sent)
    }

    /// Sends the dirty registers of `blocks`. After no byte has their weighted sum risen by more
    /// than `headroom`, or by more than it has at the end.
    ///
    /// Sending all decreases first would achieve that too, but could double the bytes of a picture.
    /// This function splits one burst instead. It finds the register after which the sum would be
    /// highest, starts with the next one, and wraps around. Up to the wrap, the sum cannot pass its
    /// first value. After the wrap, it cannot pass its last value.
    pub(crate) fn flush_within(
        &mut self,
        blocks: &[Block],
        weights: Weights<'_>,
        headroom: u32,
    ) -> ChipResult {
        // Starting on the selected page saves a select.
        let is_selected = |block: &Block| block.first.page == self.paging.selected;
        let first = blocks.iter().position(is_selected).unwrap_or(0);
        let from = |first: usize| (first..blocks.len()).chain(0..first);

        let (mut sum, mut highest, mut split) =
            (0, headroom.min(i32::MAX as u32) as i32, (first, 0));
        for index in from(first) {
            let (Some(&block), registers) = (blocks.get(index), &*self.registers) else {
                continue;
            };
            let guide = weights.guide(index).filter(|_| registers.is_dirty(block));
            let guide = guide.map_or(&[][..], |guide| registers.sent_values(guide));
            let values = registers.values(block).iter();
            let values = values.zip(registers.sent_values(block)).zip(guide);
            for (offset, ((&cached, &sent), &guide)) in values.enumerate() {
                sum += (i32::from(cached) - i32::from(sent)) * weights.of(guide);
                if sum > highest {
                    (highest, split) = (sum, (index, offset as u8 + 1));
                }
            }
        }

        let Some((last, start)) = blocks.get(split.0).map(|block| block.split_at(split.1)) else {
            return Ok(());
        };
        self.flush(start)?;
        for &block in from(split.0).skip(1).filter_map(|index| blocks.get(index)) {
            self.flush(block)?;
        }
        self.flush(last)
    }
}
