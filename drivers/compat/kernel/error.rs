// SPDX-License-Identifier: GPL-2.0

//! This module defines error numbers, and converts them from and to the forms in which C returns
//! them.

use crate::{
    alloc::{
        AllocError,
        PushError, //
    },
    bindings,
    ffi::c_int, //
};
use core::{
    fmt,
    num::{
        NonZeroI32,
        TryFromIntError, //
    }, //
};

/// The errors that the driver names.
pub mod code {
    macro_rules! codes {
        ($($name:ident)*) => {$(
            #[doc = concat!("C's `-", stringify!($name), "`.")]
            pub const $name: super::Error =
                super::Error::new(-(crate::bindings::$name as i32)).unwrap();
        )*};
    }
    codes!(E2BIG EACCES EINVAL EIO ENODATA ENODEV ENOLINK ENOMEM ENOSPC);
    codes!(EOPNOTSUPP ESHUTDOWN);
}

/// An error number, from `-MAX_ERRNO` to -1.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Error(NonZeroI32);

/// The result of what can fail with an [`Error`].
pub type Result<T = (), E = Error> = core::result::Result<T, E>;

impl Error {
    const fn new(errno: c_int) -> Option<Self> {
        match NonZeroI32::new(errno) {
            Some(number) if errno < 0 && errno >= -(bindings::MAX_ERRNO as c_int) => {
                Some(Self(number))
            }
            _ => None,
        }
    }

    /// Takes a negative error number. Anything else gives `EINVAL`.
    pub fn from_errno(errno: c_int) -> Self {
        Self::new(errno).unwrap_or(code::EINVAL)
    }

    /// Returns the negative error number.
    pub fn to_errno(self) -> c_int {
        self.0.get()
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (errno, mut text) = (self.to_errno(), [0; 32]);
        // SAFETY: `text` has the size given.
        let len = unsafe { bindings::shim_error_name(errno, text.as_mut_ptr(), text.len()) };
        match text.get(..len) {
            Some([b'-', name @ ..]) if name.starts_with(b"E") => {
                write!(f, "{}", name.escape_ascii())
            }
            _ => write!(f, "Error({})", -errno),
        }
    }
}

impl From<AllocError> for Error {
    fn from(_: AllocError) -> Self {
        code::ENOMEM
    }
}

impl<T> From<PushError<T>> for Error {
    fn from(_: PushError<T>) -> Self {
        code::EINVAL
    }
}

impl From<TryFromIntError> for Error {
    fn from(_: TryFromIntError) -> Self {
        code::EINVAL
    }
}

impl From<fmt::Error> for Error {
    fn from(_: fmt::Error) -> Self {
        code::EINVAL
    }
}

/// Reads a C status, in which a negative value is an error.
pub fn to_result(status: c_int) -> Result {
    if status < 0 {
        return Err(Error::from_errno(status));
    }
    Ok(())
}

/// Reads a C pointer that may hold an error number.
pub fn from_err_ptr<T>(pointer: *mut T) -> Result<*mut T> {
    let errno = c_int::try_from(pointer.addr() as isize).ok();
    errno.and_then(Error::new).map_or(Ok(pointer), Err)
}

/// Runs the body of a callback, and gives C its value or its error number.
pub fn from_result(body: impl FnOnce() -> Result<c_int>) -> c_int {
    body().unwrap_or_else(Error::to_errno)
}
