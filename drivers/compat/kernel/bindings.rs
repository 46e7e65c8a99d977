// SPDX-License-Identifier: GPL-2.0

//! This module declares what the Rust half assumes of the kernel. The abstractions' `helpers.rs`
//! declares the rest.
//!
//! `translate.rs` turns each item into C code, which fails to compile for a kernel of which the
//! item is not true. That program knows only the forms of declaration that are used here.

#![allow(missing_docs, nonstandard_style)]

use crate::ffi::{
    c_char,
    c_int,
    c_uint,
    c_ulong,
    c_void, //
};
use pin_init::Zeroable;

pub const E2BIG: u32 = 7;
pub const EACCES: u32 = 13;
pub const EINVAL: u32 = 22;
pub const EIO: u32 = 5;
pub const ENODATA: u32 = 61;
pub const ENODEV: u32 = 19;
pub const ENOLINK: u32 = 67;
pub const ENOMEM: u32 = 12;
pub const ENOSPC: u32 = 28;
pub const EOPNOTSUPP: u32 = 95;
pub const ESHUTDOWN: u32 = 108;
pub const MAX_ERRNO: u32 = 4095;

pub const I2C_FUNC_I2C: u32 = 0x1;
pub const I2C_FUNC_SMBUS_READ_BYTE: u32 = 0x20000;
pub const I2C_FUNC_SMBUS_READ_BYTE_DATA: u32 = 0x80000;
pub const I2C_FUNC_SMBUS_WRITE_BYTE_DATA: u32 = 0x100000;
pub const I2C_FUNC_SMBUS_READ_I2C_BLOCK: u32 = 0x4000000;
pub const I2C_FUNC_SMBUS_WRITE_I2C_BLOCK: u32 = 0x8000000;
pub const I2C_M_RD: u32 = 0x1;
pub const I2C_M_DMA_SAFE: u32 = 0x200;
pub const I2C_SMBUS_BLOCK_MAX: u32 = 32;

pub const IRQ_NONE: u32 = 0;
pub const IRQ_HANDLED: u32 = 1;
pub const IRQF_SHARED: u32 = 0x80;
pub const IRQF_ONESHOT: u32 = 0x2000;

pub const LED_COLOR_ID_MULTI: u32 = 8;
pub const LED_COLOR_ID_RGB: u32 = 9;

pub type irq_handler_t = Option<unsafe extern "C" fn(c_int, *mut c_void) -> irqreturn_t>;
pub type ktime_t = i64;
pub type loff_t = i64;
pub type umode_t = u16;

// CFI knows an enum in a callback's type by its name.
#[cfi_encoding = "9irqreturn"]
#[repr(transparent)]
pub struct irqreturn_t(c_uint);
pub use irqreturn_t as irqreturn;

impl irqreturn {
    pub const IRQ_NONE: Self = Self(IRQ_NONE);
    pub const IRQ_HANDLED: Self = Self(IRQ_HANDLED);
}

// The structures that Rust only points to.
macro_rules! opaque {
    ($($name:ident),*) => {$(
        #[repr(C)]
        pub struct $name([u8; 0]);
    )*};
}
opaque!(attribute, device, fwnode_handle, i2c_client, kobject);
opaque!(led_classdev, module, regulator);

// The structures that Rust embeds, with the room that it reserves for each in 64-bit words. That
// is enough even with lockdep and `PREEMPT_RT`.
macro_rules! room {
    ($(struct $name:ident[$words:literal];)*) => {$(
        #[repr(C)]
        pub struct $name([u64; $words]);

        // SAFETY: It holds only integers.
        unsafe impl Zeroable for $name {}
    )*};
}
room! {
    struct attribute_group[10];
    struct bin_attribute[20];
    struct device_attribute[10];
    struct i2c_driver[48];
    struct lock_class_key[2];
    struct mutex[26];
    struct refcount_t[1];
    struct spinlock_t[24];
}

// The structures whose fields Rust uses.
#[repr(C)]
pub struct i2c_msg {
    pub addr: u16,
    pub flags: u16,
    pub len: u16,
    pub buf: *mut u8,
}

#[repr(C)]
pub struct led_pattern {
    pub delta_t: u32,
    pub brightness: c_int,
}

#[repr(C)]
pub struct i2c_device_id {
    pub name: [c_char; 20],
    // An integer in C, but a constant cannot cast a pointer to one.
    pub driver_data: *const c_void,
}

#[repr(C)]
pub struct of_device_id {
    pub name: [c_char; 32],
    pub type_: [c_char; 32],
    pub compatible: [c_char; 128],
    pub data: *const c_void,
}

// SAFETY: It holds only bytes and a raw pointer.
unsafe impl Zeroable for i2c_device_id {}

// SAFETY: It holds only bytes and a raw pointer.
unsafe impl Zeroable for of_device_id {}

// Each is reached through a C function with just this prototype. So it may be a macro or an inline
// function, and may differ in what C converts, such as a `const` or the width of an integer.
macro_rules! functions {
    ($(fn $name:ident $parameters:tt $(-> $result:ty)?;)*) => {
        extern "C" {$(
            #[link_name = concat!("glue_", stringify!($name))]
            pub fn $name $parameters $(-> $result)?;
        )*}
    };
}
functions! {
    fn dev_fwnode(dev: *mut device) -> *mut fwnode_handle;
    fn dev_get_drvdata(dev: *mut device) -> *mut c_void;
    fn dev_name(dev: *mut device) -> *const c_char;
    fn dev_set_drvdata(dev: *mut device, data: *mut c_void);
    fn device_add_groups(dev: *mut device, groups: *mut *const attribute_group) -> c_int;
    fn devm_add_action_or_reset(
        dev: *mut device,
        action: unsafe extern "C" fn(*mut c_void),
        data: *mut c_void,
    ) -> c_int;
    fn fsleep(microseconds: c_ulong);
    fn fwnode_device_is_available(node: *mut fwnode_handle) -> bool;
    fn fwnode_get_next_child_node(
        node: *mut fwnode_handle,
        previous: *mut fwnode_handle,
    ) -> *mut fwnode_handle;
    fn fwnode_get_parent(node: *mut fwnode_handle) -> *mut fwnode_handle;
    fn fwnode_handle_get(node: *mut fwnode_handle) -> *mut fwnode_handle;
    fn fwnode_handle_put(node: *mut fwnode_handle);
    fn fwnode_property_count_u8(node: *mut fwnode_handle, name: *const c_char) -> c_int;
    fn fwnode_property_present(node: *mut fwnode_handle, name: *const c_char) -> bool;
    fn fwnode_property_read_string(
        node: *mut fwnode_handle,
        name: *const c_char,
        value: *mut *const c_char,
    ) -> c_int;
    fn fwnode_property_read_string_array(
        node: *mut fwnode_handle,
        name: *const c_char,
        values: *mut *const c_char,
        count: usize,
    ) -> c_int;
    fn fwnode_property_read_u32_array(
        node: *mut fwnode_handle,
        name: *const c_char,
        values: *mut u32,
        count: usize,
    ) -> c_int;
    fn get_device(dev: *mut device) -> *mut device;
    fn i2c_del_driver(driver: *mut i2c_driver);
    fn i2c_smbus_read_byte(client: *mut i2c_client) -> i32;
    fn i2c_smbus_read_byte_data(client: *mut i2c_client, command: u8) -> i32;
    fn i2c_smbus_read_i2c_block_data(
        client: *mut i2c_client,
        command: u8,
        len: u8,
        values: *mut u8,
    ) -> i32;
    fn i2c_smbus_write_byte_data(client: *mut i2c_client, command: u8, value: u8) -> i32;
    fn i2c_smbus_write_i2c_block_data(
        client: *mut i2c_client,
        command: u8,
        len: u8,
        values: *const u8,
    ) -> i32;
    fn ktime_get_boottime() -> ktime_t;
    fn ktime_to_ms(time: ktime_t) -> i64;
    fn ktime_to_us(time: ktime_t) -> i64;
    fn kvfree(memory: *mut c_void);
    fn led_get_color_name(color: u8) -> *const c_char;
    fn mutex_lock(lock: *mut mutex);
    fn mutex_unlock(lock: *mut mutex);
    fn put_device(dev: *mut device);
    fn refcount_dec_and_test(count: *mut refcount_t) -> bool;
    fn refcount_inc(count: *mut refcount_t);
    fn refcount_set(count: *mut refcount_t, value: c_int);
    fn regulator_disable(regulator: *mut regulator) -> c_int;
    fn regulator_enable(regulator: *mut regulator) -> c_int;
    fn regulator_get(dev: *mut device, name: *const c_char) -> *mut regulator;
    fn regulator_put(regulator: *mut regulator);
    fn request_threaded_irq(
        irq: c_uint,
        handler: irq_handler_t,
        thread: irq_handler_t,
        flags: c_ulong,
        name: *const c_char,
        cookie: *mut c_void,
    ) -> c_int;
    fn spin_unlock_irqrestore(lock: *mut spinlock_t, flags: c_ulong);

    // From `shims.h`.
    fn shim_dev_print(level: *const c_char, dev: *const device, line: *const c_char);
    fn shim_error_name(error: c_int, name: *mut c_char, size: usize) -> usize;
    fn shim_i2c_device(client: *mut i2c_client) -> *mut device;
    fn shim_i2c_match_data(client: *mut i2c_client) -> *const c_void;
    fn shim_i2c_on_events(
        driver: *mut i2c_driver,
        probe: unsafe extern "C" fn(*mut i2c_client) -> c_int,
        remove: unsafe extern "C" fn(*mut i2c_client),
        shutdown: unsafe extern "C" fn(*mut i2c_client),
    );
    fn shim_i2c_register(
        driver: *mut i2c_driver,
        owner: *mut module,
        name: *const c_char,
        names: *const i2c_device_id,
        compatibles: *const of_device_id,
    ) -> c_int;
    fn shim_kmalloc(size: usize, is_quiet: bool) -> *mut c_void;
    fn shim_kvmalloc(size: usize, is_quiet: bool) -> *mut c_void;
    fn shim_mutex_init(lock: *mut mutex, name: *const c_char, key: *mut lock_class_key);
    fn shim_node_path(node: *mut fwnode_handle, path: *mut c_char, size: usize) -> usize;
    fn shim_spin_init(lock: *mut spinlock_t, name: *const c_char, key: *mut lock_class_key);
    fn shim_spin_lock(lock: *mut spinlock_t) -> c_ulong;
    fn shim_vmalloc(size: usize, is_quiet: bool) -> *mut c_void;
}
