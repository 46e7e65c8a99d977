// SPDX-License-Identifier: GPL-2.0

//! These tests check that tables and sets accept any index, and that a small chip takes little
//! memory.

use crate::{
    abstractions::heap,
    chip::Board,
    picture::{Dot, Shadow},
    regcache::RegisterCache,
    setup::Setup,
    util::{Set, Table},
};
use simulator::Kind;

#[test]
fn a_set_is_cut_to_any_range() {
    for (first, len) in (0..=255u8).flat_map(|first| (0..=255u8).map(move |len| (first, len))) {
        assert!(Set::<u8>::full()
            .within(first, len)
            .iter()
            .eq((first..=255).take(len.into())));
        for member in [0, 31, 32, 100, 255] {
            assert_eq!(
                Set::from_iter([member]).has_any_within(first, len),
                (first..=255).take(len.into()).any(|key| key == member)
            );
        }
    }
}

#[test]
fn no_index_wraps_or_panics() {
    let (mut table, mut set) = (Table::<Dot, u16>::new(18u16).unwrap(), Set::default());
    for dot in (0..=u16::MAX).map(Dot) {
        if dot.0 < 18 {
            table[dot] = dot.0;
        } else {
            assert_eq!(table[dot], 0);
        }
        set.insert(dot);
    }
    assert!(table.run(0, 18).iter().copied().eq(0..18));
    assert_eq!(table.run(1, 18), [0u16; 0]);
    assert!(set.iter().eq((0..352).map(Dot)) && !set.contains(Dot(512)));
}

#[test]
#[should_panic(expected = "a write beyond the end of a table")]
fn a_write_outside_a_table_warns() {
    let mut table = Table::<Dot, u16>::new(18u16).unwrap();
    table[Dot(18)] = 1;
}

#[test]
fn memory_follows_the_chips_own_size() {
    // These pass through the stack.
    assert!(size_of::<(Board, Shadow, RegisterCache)>() < 1280);
    for (kind, pages) in [
        (Kind::Is32fl3238, 1),
        (Kind::Is31fl3738, 4),
        (Kind::Is31fl3741, 5),
    ] {
        heap::BYTES.set(0);
        Setup::new(kind, &[]);
        // Each dot can be an LED here, and most of an LED's bytes are for its pattern.
        let expected = 544 * pages..=544 * pages + (20 + 56) * kind.dot_count();
        assert!(
            expected.contains(&heap::BYTES.get()),
            "{kind:?}: {}",
            heap::BYTES.get()
        );
    }
}
