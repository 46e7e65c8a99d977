// SPDX-License-Identifier: GPL-2.0

//! Containers with a place for every `u8`, so that no index is out of bounds.

use core::ops::{
    Index,
    IndexMut, //
};

/// A value for each dot, LED or register address.
#[derive(Clone)]
pub(crate) struct Table<T>([T; 256]);

impl<T: Copy + Default> Default for Table<T> {
    fn default() -> Self {
        Self([T::default(); 256])
    }
}

impl<T> Table<T> {
    /// Returns `len` values from `first` on, or as many as there are.
    pub(crate) fn run(&self, first: u8, len: u8) -> &[T] {
        let first = usize::from(first);
        &self.0[first..(first + usize::from(len)).min(self.0.len())]
    }
}

impl<T> Index<u8> for Table<T> {
    type Output = T;

    fn index(&self, index: u8) -> &T {
        &self.0[usize::from(index)]
    }
}

impl<T> IndexMut<u8> for Table<T> {
    fn index_mut(&mut self, index: u8) -> &mut T {
        &mut self.0[usize::from(index)]
    }
}

/// A set of dots, LEDs or register addresses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Set([u32; 8]);

impl Set {
    /// Holds every number.
    pub(crate) const FULL: Self = Self([u32::MAX; 8]);

    pub(crate) fn contains(&self, member: u8) -> bool {
        self.0[usize::from(member / 32)] & (1 << (member % 32)) != 0
    }

    pub(crate) fn insert(&mut self, member: u8) {
        self.0[usize::from(member / 32)] |= 1 << (member % 32);
    }

    pub(crate) fn remove(&mut self, member: u8) {
        self.0[usize::from(member / 32)] &= !(1 << (member % 32));
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.iter().all(|&word| word == 0)
    }

    /// Returns the members among the `len` numbers from `first` on.
    pub(crate) fn within(mut self, first: u8, len: u8) -> Self {
        let below = |limit: u32, base: u32| {
            let count = limit.saturating_sub(base);
            !u32::MAX.checked_shl(count).unwrap_or(0)
        };
        let (first, end) = (u32::from(first), u32::from(first) + u32::from(len));
        for (word, base) in self.0.iter_mut().zip((0..).step_by(32)) {
            *word &= below(end, base) & !below(first, base);
        }
        self
    }

    /// Returns the members in ascending order.
    pub(crate) fn iter(mut self) -> impl Iterator<Item = u8> + Clone {
        let mut index = 0;
        core::iter::from_fn(move || loop {
            let word = self.0.get_mut(index)?;
            if *word != 0 {
                let bit = word.trailing_zeros();
                *word &= *word - 1;
                return Some(index as u8 * 32 + bit as u8);
            }
            index += 1;
        })
    }
}

impl FromIterator<u8> for Set {
    fn from_iter<I: IntoIterator<Item = u8>>(members: I) -> Self {
        let mut set = Self::default();
        members.into_iter().for_each(|member| set.insert(member));
        set
    }
}
