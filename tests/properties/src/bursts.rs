// SPDX-License-Identifier: GPL-2.0

//! These tests check that the planned bursts take the fewest possible bytes.

use crate::{regcache::burst::plan, util::Set};

/// Checks that the plan is valid, and returns its bytes on the wire.
fn planned_bytes(changed: &[u8], max_len: u8) -> usize {
    let mut uncovered: Set<u8> = changed.iter().copied().collect();
    let (mut bytes, mut next_free) = (0, 0);
    for burst in plan(uncovered, max_len) {
        let last = burst.first + (burst.len - 1);
        assert!(burst.len <= max_len && usize::from(burst.first) >= next_free);
        assert!(
            changed.contains(&burst.first) && changed.contains(&last),
            "{burst:?} leaves the block"
        );
        uncovered.remove_within(burst.first, burst.len);
        (bytes, next_free) = (bytes + 2 + usize::from(burst.len), usize::from(last) + 1);
    }
    assert!(uncovered.is_empty());
    bytes
}

/// Tries every way to cut the changed registers into runs.
fn brute_force(changed: &[u8], max_len: u8) -> usize {
    let run = |count: usize| usize::from(changed[count - 1] - changed[0]) + 1;
    let ways = (1..=changed.len()).filter(|&count| run(count) <= max_len.into());
    ways.map(|count| 2 + run(count) + brute_force(&changed[count..], max_len))
        .min()
        .unwrap_or(0)
}

/// Like [`brute_force`], but it caches its results, so that it can handle large sets.
fn memoized(changed: &[u8], max_len: u8) -> usize {
    let mut best = vec![0];
    for end in 0..changed.len() {
        let runs = (0..=end).map(|start| (start, usize::from(changed[end] - changed[start]) + 1));
        best.push(
            runs.filter(|&(_, len)| len <= max_len.into())
                .map(|(start, len)| best[start] + 2 + len)
                .min()
                .unwrap(),
        );
    }
    best[changed.len()]
}

#[test]
fn every_set_of_13_registers_at_every_limit() {
    for bits in 0..1u32 << 13 {
        let changed: Vec<u8> = (0..13)
            .filter(|bit| bits & (1 << bit) != 0)
            .map(|bit| 25 + bit)
            .collect();
        for max_len in 1..=13 {
            assert_eq!(
                planned_bytes(&changed, max_len),
                brute_force(&changed, max_len),
                "{changed:?} by {max_len}"
            );
        }
    }
}

#[test]
fn random_sets_of_a_whole_page() {
    let mut random = crate::random();
    for _ in 0..3000 {
        let density = random.f32();
        let changed: Vec<u8> = (0..=255).filter(|_| random.f32() < density).collect();
        let max_len = [1, 32, 63, 255, random.u8(1..)][random.usize(..5)];
        assert_eq!(
            planned_bytes(&changed, max_len),
            memoized(&changed, max_len),
            "{changed:?} by {max_len}"
        );
    }
}
