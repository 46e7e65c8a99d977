// SPDX-License-Identifier: GPL-2.0

//! This module wraps `struct module`, and writes the entries that `modinfo` shows.

use crate::{
    bindings,
    types::Opaque, //
};

/// C's `THIS_MODULE`.
#[repr(transparent)]
pub struct ThisModule(Opaque<bindings::module>);

impl ThisModule {
    pub(crate) fn as_ptr(&self) -> *mut bindings::module {
        self.0.get()
    }
}

/// Adds an entry to `.modinfo`, from constant slices of bytes.
#[doc(hidden)]
#[macro_export]
macro_rules! modinfo {
    ($($part:expr),*) => {
        const _: () = {
            #[used(compiler)]
            #[link_section = ".modinfo"]
            static ENTRY: [u8; 1 $(+ $part.len())*] = $crate::module::join(&[$($part),*]);
        };
    };
}

/// Returns `parts` one after the other, and then zeros.
#[doc(hidden)]
pub const fn join<const N: usize>(mut parts: &[&[u8]]) -> [u8; N] {
    let mut joined = [0; N];
    let mut len = 0;
    while let [first, later @ ..] = parts {
        let mut part = *first;
        while let [byte, rest @ ..] = part {
            joined[len] = *byte;
            len += 1;
            part = rest;
        }
        parts = later;
    }
    joined
}
