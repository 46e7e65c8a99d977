// SPDX-License-Identifier: GPL-2.0

//! This module chooses the writes that cover a set of registers in the fewest bytes on the wire.

use crate::util::{
    Key,
    Set, //
};

/// Bytes that a write costs before its data: the chip's address and the register's.
const OVERHEAD: u16 = 2;

/// One write of consecutive registers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Burst {
    pub(crate) first: u8,
    pub(crate) len: u8,
}

/// Returns bursts of at most `max_len` registers, in ascending order, that cover `changed`.
///
/// A burst starts and ends on a changed register. It may rewrite unchanged ones in between, so all
/// of `changed` must lie in one block.
pub(crate) fn plan(changed: Set<u8>, max_len: u8) -> impl Iterator<Item = Burst> {
    // A gap longer than the overhead is never worth sending. With the shorter gaps filled, each run
    // is a cluster that can be planned by itself.
    let filled = (0..OVERHEAD).fold(changed, |set, _| set.with_successors());
    let mut planned = 0;
    let mut cluster: Option<(u8, u8)> = None;
    let mut lengths = None;

    core::iter::from_fn(move || {
        let (first, last) = match cluster.take() {
            Some(rest) => rest,
            None => {
                let (first, end) = filled.run_from(planned)?;
                let last = (first..end).rfind(|&index| changed.contains(index as u8))?;
                (planned, lengths) = (end, None);
                (first as u8, last as u8)
            }
        };

        if last - first < max_len {
            return Some(Burst {
                first,
                len: last - first + 1,
            });
        }
        let len = lengths.get_or_insert_with(|| best_lengths(&changed, first, last, max_len))
            [first.index()];
        cluster = (first..=last)
            .skip(len.into())
            .find(|&register| changed.contains(register))
            .map(|next| (next, last));
        Some(Burst { first, len })
    })
}

/// For each changed register of a cluster that needs several bursts, finds the best length of a
/// burst that starts there. The longest burst is not always best, because ending it at a gap saves
/// the bytes of that gap.
fn best_lengths(changed: &Set<u8>, first: u8, last: u8, max_len: u8) -> [u8; 256] {
    let mut lengths = [0; 256];
    let mut bytes_from = [0; 257];

    for start in (first..=last).rev() {
        let bytes_after = |end: u8| bytes_from[end.index() + 1];
        let (bytes, len) = if changed.contains(start) {
            (start..=last)
                .zip(1..=max_len.max(1))
                .filter(|&(end, _)| changed.contains(end))
                .map(|(end, len)| (OVERHEAD + u16::from(len) + bytes_after(end), len))
                .min_by_key(|&(bytes, len)| (bytes, u8::MAX - len))
                .unwrap_or_default()
        } else {
            (bytes_after(start), 0)
        };
        bytes_from[start.index()] = bytes;
        lengths[start.index()] = len;
    }
    lengths
}
