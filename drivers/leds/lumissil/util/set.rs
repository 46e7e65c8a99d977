// SPDX-License-Identifier: GPL-2.0

//! This module provides a set of keys, stored as a bitmap.

use super::Key;

/// A key that a [`Set`] can hold.
pub(crate) trait SetKey: Key {
    /// A bit for each key.
    type Bits: AsRef<[u32]> + AsMut<[u32]> + Copy + core::fmt::Debug + Default + Eq;

    /// Returns the key for the bit with this index.
    fn at(index: usize) -> Self;
}

impl SetKey for u8 {
    type Bits = [u32; 8];

    fn at(index: usize) -> Self {
        index as Self
    }
}

/// A bitmap of keys. A key beyond the end of the bitmap is never a member.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Set<K: SetKey>(K::Bits);

impl<K: SetKey> Set<K> {
    /// Returns the set of every key.
    pub(crate) fn full() -> Self {
        let mut set = Self::default();
        set.0.as_mut().fill(u32::MAX);
        set
    }

    pub(crate) fn contains(&self, key: K) -> bool {
        let word = self.0.as_ref().get(key.index() / 32);
        word.is_some_and(|word| (word >> (key.index() % 32)) & 1 != 0)
    }

    pub(crate) fn insert(&mut self, key: K) {
        if let Some(word) = self.0.as_mut().get_mut(key.index() / 32) {
            *word |= 1 << (key.index() % 32);
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.as_ref().iter().all(|&word| word == 0)
    }

    pub(crate) fn len(&self) -> u32 {
        self.0.as_ref().iter().map(|word| word.count_ones()).sum()
    }

    pub(crate) fn insert_all(&mut self, others: &Self) {
        for (word, other) in self.0.as_mut().iter_mut().zip(others.0.as_ref()) {
            *word |= other;
        }
    }

    /// Returns the set with the key after each member added.
    pub(crate) fn with_successors(mut self) -> Self {
        let mut carry = 0;
        for word in self.0.as_mut() {
            (*word, carry) = (*word | (*word << 1) | carry, *word >> 31);
        }
        self
    }

    /// Returns the first run of consecutive members from the index `from` on, as its first index
    /// and the one after its last.
    pub(crate) fn run_from(&self, from: usize) -> Option<(usize, usize)> {
        let start = self.find(from, 0)?;
        let end = self.find(start, u32::MAX);
        Some((start, end.unwrap_or(32 * self.0.as_ref().len())))
    }

    /// Returns the first index from `from` on whose bit differs from those of `passed_over`.
    fn find(&self, from: usize, passed_over: u32) -> Option<usize> {
        let (mut index, mut mask) = (from / 32, u32::MAX << (from % 32));
        loop {
            let found = (self.0.as_ref().get(index)? ^ passed_over) & mask;
            if found != 0 {
                return Some(32 * index + found.trailing_zeros() as usize);
            }
            (index, mask) = (index + 1, u32::MAX);
        }
    }

    /// Returns the index of each word that has some of the `len` keys from `first` on, with the
    /// mask of those keys.
    fn masks(&self, first: K, len: u8) -> impl Iterator<Item = (usize, u32)> {
        let (start, end) = (first.index(), first.index() + usize::from(len));
        let words = start / 32..end.div_ceil(32).min(self.0.as_ref().len());
        words.map(move |index| {
            let below = start.saturating_sub(32 * index);
            let above = (32 * index + 32).saturating_sub(end);
            (index, (u32::MAX << below) & (u32::MAX >> above))
        })
    }

    /// Returns the members among the `len` keys from `first` on.
    pub(crate) fn within(&self, first: K, len: u8) -> Self {
        let mut part = Self::default();
        for (index, mask) in self.masks(first, len) {
            part.0.as_mut()[index] = self.0.as_ref()[index] & mask;
        }
        part
    }

    /// Returns whether [`Self::within`] would have a member, without building that set.
    pub(crate) fn has_any_within(&self, first: K, len: u8) -> bool {
        let next_member = self.find(first.index(), 0);
        next_member.is_some_and(|index| index < first.index() + usize::from(len))
    }

    /// Removes the `len` keys from `first` on.
    pub(crate) fn remove_within(&mut self, first: K, len: u8) {
        for (index, mask) in self.masks(first, len) {
            self.0.as_mut()[index] &= !mask;
        }
    }

    /// Returns the members in ascending order.
    pub(crate) fn iter(&self) -> impl Iterator<Item = K> + Clone + '_ {
        let members = Members {
            words: self.0.as_ref(),
            word: 0,
            words_taken: 0,
        };
        members.map(K::at)
    }
}

/// Yields the index of each bit that is set.
#[derive(Clone)]
struct Members<'a> {
    words: &'a [u32],
    /// The bits that remain of the last word that was taken.
    word: u32,
    words_taken: usize,
}

impl Members<'_> {
    #[inline(always)]
    fn take_next(&mut self) -> Option<usize> {
        while self.word == 0 {
            self.word = *self.words.get(self.words_taken)?;
            self.words_taken += 1;
        }
        let bit = self.word.trailing_zeros();
        self.word &= self.word - 1;
        Some((self.words_taken - 1) * 32 + bit as usize)
    }
}

impl Iterator for Members<'_> {
    type Item = usize;

    // Dozens of `for` loops use this, so inlining it would add kilobytes to the module.
    #[inline(never)]
    fn next(&mut self) -> Option<usize> {
        self.take_next()
    }

    // The few loops that must be quick use `for_each` or `sum`, and so this.
    fn fold<B, F: FnMut(B, usize) -> B>(mut self, mut value: B, mut combine: F) -> B {
        while let Some(index) = self.take_next() {
            value = combine(value, index);
        }
        value
    }
}

impl<K: SetKey> FromIterator<K> for Set<K> {
    fn from_iter<I: IntoIterator<Item = K>>(members: I) -> Self {
        let mut set = Self::default();
        members.into_iter().for_each(|member| set.insert(member));
        set
    }
}
