// SPDX-License-Identifier: GPL-2.0

//! This module allocates the memory for all LEDs of one device.
//!
//! They share one allocation, because `kmalloc()` would round the size of each LED up by a fifth.

use super::Private;
use crate::abstractions::helpers;
use core::{
    marker::PhantomData,
    ptr::NonNull, //
};
use kernel::{
    bindings,
    prelude::*,
    sync::Arc,
    types::Opaque, //
};

/// The shared allocation. It is freed with the last of its LEDs.
pub(super) struct Memory(VVec<Opaque<u64>>);

// SAFETY: A `Memory` gives no access to its words. Each belongs to at most one LED.
unsafe impl Sync for Memory {}

/// Room for a known set of LEDs with data of type `T`.
///
/// # Invariants
///
/// The words of `memory` from `used` on are zero, and no one else knows them.
pub(crate) struct Pool<T> {
    memory: Arc<Memory>,
    used: usize,
    _data: PhantomData<T>,
}

impl<T> Pool<T> {
    const DATA_WORDS: usize = size_of::<Private<T>>().div_ceil(size_of::<c_ulong>());

    /// Takes the number of components of each LED, which is 0 for a single colour.
    pub(crate) fn new(components: impl Iterator<Item = usize>) -> Result<Self> {
        let count = components.map(Self::words).sum::<Result<usize>>()?;
        let mut words = VVec::with_capacity(count, GFP_KERNEL | __GFP_NOWARN)?;
        for _ in 0..count {
            words.push_within_capacity(Opaque::new(0))?;
        }
        // INVARIANT: All words are zero.
        Ok(Self {
            memory: Arc::new(Memory(words), GFP_KERNEL)?,
            used: 0,
            _data: PhantomData,
        })
    }

    fn words(components: usize) -> Result<usize> {
        let colors = u8::try_from(components)?;
        // SAFETY: The helper has no requirements.
        let bytes = unsafe { helpers::lumissil_led_size(Self::DATA_WORDS, colors) };
        Ok(bytes.div_ceil(size_of::<u64>()))
    }

    /// Returns a zeroed class device with room for a `Private<T>` and the colours. It is the
    /// caller's alone, and valid for as long as the [`Memory`] lives.
    pub(super) fn take(
        &mut self,
        components: usize,
    ) -> Result<(NonNull<bindings::led_classdev>, Arc<Memory>)> {
        const_assert!(align_of::<Private<T>>() <= align_of::<c_ulong>());

        let end = self.used + Self::words(components)?;
        let place = self.memory.0.get(self.used..end).ok_or(ENOSPC)?;
        // INVARIANT: The words that are handed out now lie before `used`.
        self.used = end;

        // SAFETY: By the type invariant, `place` is zeroed and unused. It is large enough, and
        // aligned as `helpers.c` asserts, and `Opaque` allows writes to it.
        let raw = unsafe {
            helpers::lumissil_led_init(
                place.as_ptr().cast_mut().cast(),
                Self::DATA_WORDS,
                components as u8,
            )
        };
        Ok((NonNull::new(raw).ok_or(ENOMEM)?, self.memory.clone()))
    }
}
