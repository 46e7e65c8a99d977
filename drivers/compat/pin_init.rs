// SPDX-License-Identifier: GPL-2.0

//! This crate builds values in the place where they will stay, as the kernel's locks and work items
//! require.
//!
//! The layer lends such values only by shared reference, so safe code cannot move one afterwards.

#![no_std]

use core::convert::Infallible;

/// A way to build a `T` in place.
///
/// # Safety
///
/// When [`Self::run`] returns `Ok`, the slot must hold a valid `T`.
pub unsafe trait PinInit<T, E = Infallible>: Sized {
    /// Builds the value. After an error, the slot holds nothing to drop.
    ///
    /// # Safety
    ///
    /// `slot` must be valid for writes. The value must stay there until it is dropped.
    unsafe fn run(self, slot: *mut T) -> Result<(), E>;
}

// SAFETY: `Ok` is returned only after the write.
unsafe impl<T, E> PinInit<T, E> for Result<T, E> {
    unsafe fn run(self, slot: *mut T) -> Result<(), E> {
        // SAFETY: By the safety requirements.
        self.map(|value| unsafe { slot.write(value) })
    }
}

struct Closure<F>(F);

// SAFETY: The caller of `pin_init_from_closure` has promised it.
unsafe impl<T, E, F: FnOnce(*mut T) -> Result<(), E>> PinInit<T, E> for Closure<F> {
    unsafe fn run(self, slot: *mut T) -> Result<(), E> {
        self.0(slot)
    }
}

/// Makes an initialiser of a closure.
///
/// # Safety
///
/// When `build` returns `Ok`, its argument must point to a valid `T`.
pub unsafe fn pin_init_from_closure<T, E>(
    build: impl FnOnce(*mut T) -> Result<(), E>,
) -> impl PinInit<T, E> {
    Closure(build)
}

/// Runs an initialiser that cannot fail.
///
/// # Safety
///
/// As for [`PinInit::run`].
pub unsafe fn raw_init<T>(slot: *mut T, init: impl PinInit<T>) {
    // SAFETY: By the safety requirements.
    let Ok(()) = unsafe { init.run(slot) };
}

/// Returns an initialiser for `Self`, from `field`, `field: value` and `field <- initialiser`.
///
/// Each field must end in a comma. The expressions are evaluated at once, outside any `unsafe`.
#[macro_export]
macro_rules! pin_init {
    (Self { $($fields:tt)* }) => { $crate::pin_init!(@[] $($fields)*) };
    (@[$($done:tt)*] $field:ident <- $init:expr, $($rest:tt)*) => {{
        let init = $init;
        $crate::pin_init!(@[$($done)* ($field init)] $($rest)*)
    }};
    (@[$($done:tt)*] $field:ident $(: $value:expr)?, $($rest:tt)*) => {
        $crate::pin_init!(
            @[$($done)*] $field <- $crate::by_value($crate::pin_init!(@value $($value,)? $field,)),
            $($rest)*
        )
    };
    (@value $first:expr, $($ignored:tt)*) => { $first };
    (@[$(($field:ident $init:ident))*]) => {{
        // These do not compile if a field is missing or repeated, if the struct is packed, or if it
        // has a `Drop` that could move a field.
        let _ = |whole: Self| {
            $(let _ = &whole.$field;)*
            let Self { $($field: $init),* } = whole;
            ($($init,)*)
        };
        // SAFETY: Every field is initialised, and stays in place for as long as the struct does.
        unsafe {
            $crate::pin_init_from_closure(move |slot: *mut Self| {
                $($crate::raw_init(&raw mut (*slot).$field, $init);)*
                Ok::<(), ::core::convert::Infallible>(())
            })
        }
    }};
}

#[doc(hidden)]
pub fn by_value<T>(value: T) -> impl PinInit<T> {
    Ok(value)
}

/// A type whose bytes may all be zero.
///
/// # Safety
///
/// All zeros must be a valid value.
pub unsafe trait Zeroable {}

/// Returns the value whose bytes are all zero.
pub const fn zeroed<T: Zeroable>() -> T {
    // SAFETY: By the trait's promise.
    unsafe { core::mem::zeroed() }
}
