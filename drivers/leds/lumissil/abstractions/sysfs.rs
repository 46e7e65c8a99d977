// SPDX-License-Identifier: GPL-2.0

//! This module provides static groups of device attributes.
//!
//! C header: [`include/linux/sysfs.h`](srctree/include/linux/sysfs.h)

use super::helpers;
use core::{
    ptr,
    slice, //
};
use kernel::{
    bindings,
    fmt,
    prelude::*,
    str::Formatter,
    types::Opaque, //
};

/// The most attributes of each kind in a [`Group`].
const MAX_ATTRIBUTES: usize = 17;

/// The longest text of an attribute: the smallest page, less a terminator.
const MAX_TEXT: usize = 4095;

/// The data of the devices that a [`Group`] is attached to.
pub(crate) trait Owner: Sync + 'static {
    /// # Safety
    ///
    /// `device` must be one that this type's own abstraction attached a `Group<Self>` to, and the
    /// group must stay attached for `'a`.
    unsafe fn from_device<'a>(device: *mut bindings::device) -> &'a Self;
}

/// Prints an attribute's text.
pub(crate) type Show<T> = fn(&T, &mut dyn fmt::Write) -> Result;

/// Takes the text written to an attribute.
pub(crate) type Store<T> = fn(&T, &[u8]) -> Result;

fn mode_of(readable: bool, writable: bool) -> bindings::umode_t {
    (if readable { 0o444 } else { 0 }) | if writable { 0o200 } else { 0 }
}

/// A text file. With a [`Show`] everyone may read it, and with a [`Store`] root may write it.
#[repr(C)]
pub(crate) struct Attribute<T> {
    /// This must be the first field, and it starts with the `struct attribute`. C code fills it in.
    raw: Opaque<bindings::device_attribute>,
    name: &'static CStr,
    show: Option<Show<T>>,
    store: Option<Store<T>>,
    exists: fn(&T) -> bool,
}

// SAFETY: Only C uses `raw`, with its own locking. The rest is constant.
unsafe impl<T> Sync for Attribute<T> {}

impl<T: Owner> Attribute<T> {
    pub(crate) const fn new(
        name: &'static CStr,
        show: Option<Show<T>>,
        store: Option<Store<T>>,
    ) -> Self {
        Self {
            raw: Opaque::new(pin_init::zeroed()),
            name,
            show,
            store,
            exists: |_| true,
        }
    }

    /// Leaves the file out for the devices that `exists` rejects.
    pub(crate) const fn only_if(mut self, exists: fn(&T) -> bool) -> Self {
        self.exists = exists;
        self
    }

    /// # Safety
    ///
    /// Only sysfs may call this, for a `Self` in a `Group<T>` that `T`'s abstraction attached.
    unsafe extern "C" fn show(
        device: *mut bindings::device,
        raw: *mut bindings::device_attribute,
        page: *mut c_char,
    ) -> isize {
        // SAFETY: `raw` is the first field of a `Self`, the group stays attached during the call,
        // and sysfs provides a zeroed page.
        let (this, owner, page) = unsafe {
            (
                &*raw.cast::<Self>(),
                T::from_device(device),
                slice::from_raw_parts_mut(page, MAX_TEXT),
            )
        };
        let mut text = Formatter::new(page);
        let result = this
            .show
            .ok_or(EACCES)
            .and_then(|show| show(owner, &mut text));
        to_ssize(result.map(|()| text.bytes_written().min(MAX_TEXT)))
    }

    /// # Safety
    ///
    /// As for [`Self::show`].
    unsafe extern "C" fn store(
        device: *mut bindings::device,
        raw: *mut bindings::device_attribute,
        text: *const c_char,
        len: usize,
    ) -> isize {
        // SAFETY: `raw` is the first field of a `Self`, the group stays attached during the call,
        // and sysfs provides `len` bytes.
        let (this, owner, text) = unsafe {
            (
                &*raw.cast::<Self>(),
                T::from_device(device),
                slice::from_raw_parts(text, len),
            )
        };
        let result = this
            .store
            .ok_or(EACCES)
            .and_then(|store| store(owner, text));
        to_ssize(result.map(|()| len))
    }

    /// # Safety
    ///
    /// As for [`Self::show`].
    unsafe extern "C" fn mode(
        kobject: *mut bindings::kobject,
        raw: *mut bindings::attribute,
        _index: c_int,
    ) -> bindings::umode_t {
        // SAFETY: `raw` is the first field of a `Self`, and the group is being attached to
        // `kobject`.
        let (this, owner) = unsafe { (&*raw.cast::<Self>(), owner_of::<T>(kobject)) };
        if (this.exists)(owner) {
            mode_of(this.show.is_some(), this.store.is_some())
        } else {
            0
        }
    }
}

/// Fills a buffer from an offset on, and returns how many bytes it has filled.
pub(crate) type Read<T> = fn(&T, usize, &mut [u8]) -> usize;

/// A binary file that root may write. With a [`Read`] everyone may read it.
///
/// It declares no size, as sysfs would then cut a write that runs past the end without an error.
#[repr(C)]
pub(crate) struct BinaryAttribute<T> {
    raw: Opaque<bindings::bin_attribute>,
    name: &'static CStr,
    read: Option<Read<T>>,
    /// Takes all of the bytes for an offset, or fails and takes none.
    write: fn(&T, usize, &[u8]) -> Result,
}

// SAFETY: Only the kernel uses `raw`, with its own locking. The rest is constant.
unsafe impl<T> Sync for BinaryAttribute<T> {}

impl<T: Owner> BinaryAttribute<T> {
    pub(crate) const fn new(
        name: &'static CStr,
        read: Option<Read<T>>,
        write: fn(&T, usize, &[u8]) -> Result,
    ) -> Self {
        Self {
            raw: Opaque::new(pin_init::zeroed()),
            name,
            read,
            write,
        }
    }

    /// # Safety
    ///
    /// Only sysfs may call this, for a `Self` in a `Group<T>` that `T`'s abstraction attached.
    unsafe extern "C" fn access(
        is_write: bool,
        kobject: *mut bindings::kobject,
        raw: *const bindings::bin_attribute,
        bytes: *mut c_char,
        offset: bindings::loff_t,
        len: usize,
    ) -> isize {
        // SAFETY: `raw` is the first field of a `Self`, the group stays attached during the call,
        // and sysfs provides `len` bytes. For a read, those are initialised here.
        let (this, owner, bytes) = unsafe {
            if !is_write {
                bytes.write_bytes(0, len);
            }
            (
                &*raw.cast::<Self>(),
                owner_of::<T>(kobject),
                slice::from_raw_parts_mut(bytes, len),
            )
        };
        let offset = usize::try_from(offset).unwrap_or(usize::MAX);
        to_ssize(if is_write {
            (this.write)(owner, offset, bytes).map(|()| len)
        } else {
            let read = this.read.ok_or(EACCES);
            read.map(|read| read(owner, offset, bytes).min(len))
        })
    }
}

/// The attributes of a device.
///
/// # Invariants
///
/// All pointers lead to static attributes for `T` or into a static `Self`, and each array ends in
/// a null pointer.
pub(crate) struct Group<T: 'static> {
    list: [*const bindings::attribute_group; 2],
    raw: Opaque<bindings::attribute_group>,
    text: [*const Attribute<T>; MAX_ATTRIBUTES + 1],
    binary: [*const BinaryAttribute<T>; MAX_ATTRIBUTES + 1],
}

// SAFETY: Only C uses `raw`, with its own locking. The rest is constant, and the attributes that
// it points to are `Sync`.
unsafe impl<T> Sync for Group<T> {}

impl<T: Owner> Group<T> {
    /// `this` is the `static` being defined, because C's tables point into one another.
    pub(crate) const fn new(
        this: &'static Self,
        text: &[&'static Attribute<T>],
        binary: &[&'static BinaryAttribute<T>],
    ) -> Self {
        // INVARIANT: All references are static, and `null_terminated` ends the arrays.
        Self {
            // CAST: `Opaque` is transparent.
            list: [(&raw const this.raw).cast(), ptr::null()],
            raw: Opaque::new(pin_init::zeroed()),
            text: null_terminated(text),
            binary: null_terminated(binary),
        }
    }

    /// Returns a null-terminated list of just this group, which the kernel will only read. It may
    /// sleep.
    pub(super) fn as_list(&'static self) -> *mut *const bindings::attribute_group {
        // SAFETY: By the type invariant, both arrays are static, and hold static attributes and
        // then null pointers. Each starts with its C structure, in an `Opaque`, and suits its
        // callbacks.
        unsafe {
            for text in self.text.iter().map_while(|text| text.as_ref()) {
                helpers::lumissil_complete_text(
                    text.raw.get(),
                    text.name.as_char_ptr(),
                    mode_of(text.show.is_some(), text.store.is_some()),
                    Attribute::<T>::show,
                    Attribute::<T>::store,
                );
            }
            for binary in self.binary.iter().map_while(|binary| binary.as_ref()) {
                helpers::lumissil_complete_binary(
                    binary.raw.get(),
                    binary.name.as_char_ptr(),
                    mode_of(binary.read.is_some(), true),
                    BinaryAttribute::<T>::access,
                );
            }
            helpers::lumissil_complete_group(
                self.raw.get(),
                self.text.as_ptr().cast(),
                self.binary.as_ptr().cast(),
                Attribute::<T>::mode,
            )
        };
        self.list.as_ptr().cast_mut()
    }
}

const fn null_terminated<A>(attributes: &[&'static A]) -> [*const A; MAX_ATTRIBUTES + 1] {
    assert!(attributes.len() <= MAX_ATTRIBUTES);
    let mut pointers = [ptr::null(); MAX_ATTRIBUTES + 1];
    let mut index = 0;
    while index < attributes.len() {
        pointers[index] = ptr::from_ref(attributes[index]);
        index += 1;
    }
    pointers
}

/// # Safety
///
/// `kobject` must be that of a device that suits [`Owner::from_device`].
unsafe fn owner_of<'a, T: Owner>(kobject: *mut bindings::kobject) -> &'a T {
    // SAFETY: By the safety requirements.
    unsafe { T::from_device(helpers::lumissil_kobj_to_dev(kobject)) }
}

fn to_ssize(result: Result<usize>) -> isize {
    result.map_or_else(|error| error.to_errno() as isize, |len| len as isize)
}
