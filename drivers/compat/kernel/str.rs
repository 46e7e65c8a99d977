// SPDX-License-Identifier: GPL-2.0

//! This module provides C strings, and formatting into buffers.

use crate::{
    alloc::AllocError,
    prelude::*, //
};
use core::{
    fmt::{
        self,
        Write, //
    },
    ops::Deref, //
};

/// [`CStr`] with the kernel's `char`.
pub trait CStrExt {
    /// Borrows a string from C.
    ///
    /// # Safety
    ///
    /// `pointer` must lead to a terminated string that does not change for `'a`.
    unsafe fn from_char_ptr<'a>(pointer: *const c_char) -> &'a Self;

    /// Returns the pointer to pass to C.
    fn as_char_ptr(&self) -> *const c_char;
}

impl CStrExt for CStr {
    unsafe fn from_char_ptr<'a>(pointer: *const c_char) -> &'a Self {
        // SAFETY: By the safety requirements.
        unsafe { Self::from_ptr(pointer.cast()) }
    }

    fn as_char_ptr(&self) -> *const c_char {
        self.as_ptr().cast()
    }
}

/// Writes text to a buffer. A write that does not fit fills the buffer, and fails.
pub struct Formatter<'a> {
    buffer: &'a mut [u8],
    written: usize,
}

impl<'a> Formatter<'a> {
    /// Starts at the beginning of `buffer`.
    pub fn new(buffer: &'a mut [u8]) -> Self {
        Self { buffer, written: 0 }
    }

    /// Returns the length of the text, with what did not fit.
    pub fn bytes_written(&self) -> usize {
        self.written
    }
}

impl Write for Formatter<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        let room = self.buffer.get_mut(self.written..).unwrap_or_default();
        let fitting = room.len().min(text.len());
        room[..fitting].copy_from_slice(&text.as_bytes()[..fitting]);
        self.written = self.written.saturating_add(text.len());
        (fitting == text.len()).then_some(()).ok_or(fmt::Error)
    }
}

/// An owned C string.
///
/// # Invariants
///
/// The last byte is zero, and no other is.
pub struct CString(KVec<u8>);

impl CString {
    /// Formats `text`. It fails with `EINVAL` if that has a zero byte.
    pub fn try_from_fmt(text: fmt::Arguments<'_>) -> Result<Self> {
        struct Length(usize);

        impl Write for Length {
            fn write_str(&mut self, text: &str) -> fmt::Result {
                self.0 += text.len();
                Ok(())
            }
        }

        let mut length = Length(0);
        length.write_fmt(text)?;
        let mut bytes = zeros(length.0 + 1)?;
        Formatter::new(&mut bytes).write_fmt(text)?;
        CStr::from_bytes_with_nul(&bytes).map_err(|_| EINVAL)?;
        // INVARIANT: It was just checked.
        Ok(Self(bytes))
    }
}

impl TryFrom<&CStr> for CString {
    type Error = AllocError;

    fn try_from(text: &CStr) -> Result<Self, AllocError> {
        let mut bytes = zeros(text.count_bytes() + 1)?;
        bytes.copy_from_slice(text.to_bytes_with_nul());
        // INVARIANT: These are the bytes of a C string.
        Ok(Self(bytes))
    }
}

impl Deref for CString {
    type Target = CStr;

    fn deref(&self) -> &CStr {
        // SAFETY: By the type invariant.
        unsafe { CStr::from_bytes_with_nul_unchecked(&self.0) }
    }
}

fn zeros(count: usize) -> Result<KVec<u8>, AllocError> {
    let mut bytes = KVec::with_capacity(count, GFP_KERNEL)?;
    while bytes.push_within_capacity(0).is_ok() {}
    Ok(bytes)
}

/// Makes a C string of a string literal.
#[macro_export]
macro_rules! c_str {
    ($text:expr) => {
        const {
            match ::core::ffi::CStr::from_bytes_with_nul(concat!($text, "\0").as_bytes()) {
                Ok(text) => text,
                Err(_) => panic!("a C string cannot hold a zero byte"),
            }
        }
    };
}
