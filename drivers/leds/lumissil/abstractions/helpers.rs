// SPDX-License-Identifier: GPL-2.0

//! This module declares the functions of `helpers.c`.

use kernel::{
    bindings::{
        attribute,
        attribute_group,
        bin_attribute,
        device,
        device_attribute,
        fwnode_handle,
        i2c_client,
        i2c_driver,
        i2c_msg,
        kobject,
        led_classdev,
        led_pattern,
        loff_t,
        umode_t, //
    },
    prelude::*, //
};

// The C structures hold lock keys, which are empty without lockdep. The kernel's own bindings allow
// this lint for the same reason.
#[allow(improper_ctypes)]
extern "C" {
    pub(super) fn lumissil_led_size(data_words: usize, num_colors: u8) -> usize;
    pub(super) fn lumissil_led_init(
        memory: *mut c_void,
        data_words: usize,
        num_colors: u8,
    ) -> *mut led_classdev;
    pub(super) fn lumissil_led_on_brightness(
        cdev: *mut led_classdev,
        function: unsafe extern "C" fn(*mut led_classdev, c_uint),
    );
    pub(super) fn lumissil_led_on_pattern(
        cdev: *mut led_classdev,
        set: unsafe extern "C" fn(*mut led_classdev, *mut led_pattern, u32, c_int) -> c_int,
        clear: unsafe extern "C" fn(*mut led_classdev) -> c_int,
    );
    pub(super) fn lumissil_led_describe(cdev: *mut led_classdev, color: c_uint, max: c_uint);
    pub(super) fn lumissil_led_set_groups(
        cdev: *mut led_classdev,
        groups: *mut *const attribute_group,
    );
    pub(super) fn lumissil_led_device(cdev: *mut led_classdev) -> *mut device;
    pub(super) fn lumissil_led_brightness(cdev: *mut led_classdev) -> *mut c_uint;
    pub(super) fn lumissil_led_set_brightness(cdev: *mut led_classdev, value: c_uint);
    pub(super) fn lumissil_led_color_count() -> usize;
    pub(super) fn lumissil_led_has_multicolor_class() -> bool;
    pub(super) fn lumissil_led_compose_name(
        parent: *mut device,
        node: *mut fwnode_handle,
        name: *mut c_char,
    ) -> c_int;
    pub(super) fn lumissil_led_data(cdev: *mut led_classdev) -> *mut c_void;
    pub(super) fn lumissil_led_num_colors(cdev: *mut led_classdev) -> c_uint;
    pub(super) fn lumissil_led_intensity(cdev: *mut led_classdev, index: usize) -> *mut c_uint;
    pub(super) fn lumissil_led_color(cdev: *mut led_classdev, index: usize) -> c_uint;
    pub(super) fn lumissil_led_set_color(
        cdev: *mut led_classdev,
        index: usize,
        color: c_uint,
        intensity: c_uint,
        max_intensity: c_uint,
    );
    pub(super) fn lumissil_led_load(field: *mut c_uint) -> c_uint;
    pub(super) fn lumissil_led_store(field: *mut c_uint, value: c_uint);
    pub(super) fn lumissil_led_replace(field: *mut c_uint, old: c_uint, value: c_uint);
    pub(super) fn lumissil_led_is_claimed(cdev: *mut led_classdev) -> bool;
    pub(super) fn lumissil_led_register(
        parent: *mut device,
        cdev: *mut led_classdev,
        name: *const c_char,
    ) -> c_int;
    pub(super) fn lumissil_led_attach(
        cdev: *mut led_classdev,
        node: *mut fwnode_handle,
        trigger: *const c_char,
    );
    pub(super) fn lumissil_led_unregister(cdev: *mut led_classdev);

    pub(super) fn lumissil_gpio_locate(
        dev: *mut device,
        name: *const c_char,
        cells: *mut u32,
        len: usize,
    ) -> bool;
    pub(super) fn lumissil_gpiod_get(dev: *mut device, name: *const c_char) -> *mut c_void;
    pub(super) fn lumissil_gpiod_direction_output(desc: *mut c_void, active: bool) -> c_int;
    pub(super) fn lumissil_gpiod_put(desc: *mut c_void);

    pub(super) fn lumissil_i2c_address(client: *mut i2c_client) -> u16;
    pub(super) fn lumissil_i2c_irq(client: *mut i2c_client) -> c_int;
    pub(super) fn lumissil_i2c_adapter_device(client: *mut i2c_client) -> *mut device;
    pub(super) fn lumissil_i2c_max_lengths(client: *mut i2c_client, lengths: *mut u16);
    pub(super) fn lumissil_i2c_lacks_repeated_start(client: *mut i2c_client) -> bool;
    pub(super) fn lumissil_i2c_functionality(client: *mut i2c_client) -> u32;
    pub(super) fn lumissil_i2c_transfer(
        client: *mut i2c_client,
        messages: *mut i2c_msg,
        count: c_int,
    ) -> c_int;

    pub(super) fn lumissil_driver_data(dev: *mut device) -> *mut c_void;
    pub(super) fn lumissil_kobj_to_dev(kobj: *mut kobject) -> *mut device;
    pub(super) fn lumissil_notify(dev: *mut device, name: *const c_char);
    pub(super) fn lumissil_send_change(dev: *mut device, environment: *mut *mut c_char) -> c_int;
    pub(super) fn lumissil_log_missing(dev: *mut device, error: c_int, resource: *const c_char);
    pub(super) fn lumissil_next_child(
        parent: *mut fwnode_handle,
        previous: *mut fwnode_handle,
    ) -> *mut fwnode_handle;
    pub(super) fn lumissil_node_has_name(node: *mut fwnode_handle, name: *const c_char) -> bool;
    pub(super) fn lumissil_node_phandle(node: *mut fwnode_handle) -> u32;
    pub(super) fn lumissil_find_by_phandle(handle: u32) -> *mut fwnode_handle;
    pub(super) fn lumissil_property_name(node: *mut fwnode_handle, index: usize) -> *const c_char;
    pub(super) fn lumissil_next_node_with(
        previous: *mut fwnode_handle,
        property: *const c_char,
    ) -> *mut fwnode_handle;
    pub(super) fn lumissil_has_power_domain(dev: *mut device) -> bool;
    pub(super) fn lumissil_is_debugging() -> bool;
    pub(super) fn lumissil_log_debug(dev: *mut device, line: *const c_char);
    pub(super) fn lumissil_may_log() -> bool;
    pub(super) fn lumissil_warn_out_of_bounds();

    pub(super) fn lumissil_complete_group(
        group: *mut attribute_group,
        text: *const c_void,
        binary: *const c_void,
        is_visible: unsafe extern "C" fn(*mut kobject, *mut attribute, c_int) -> umode_t,
    );
    pub(super) fn lumissil_complete_binary(
        attribute: *mut bin_attribute,
        name: *const c_char,
        mode: umode_t,
        access: unsafe extern "C" fn(
            bool,
            *mut kobject,
            *const bin_attribute,
            *mut c_char,
            loff_t,
            usize,
        ) -> isize,
    );
    pub(super) fn lumissil_complete_text(
        attribute: *mut device_attribute,
        name: *const c_char,
        mode: umode_t,
        show: unsafe extern "C" fn(*mut device, *mut device_attribute, *mut c_char) -> isize,
        store: unsafe extern "C" fn(
            *mut device,
            *mut device_attribute,
            *const c_char,
            usize,
        ) -> isize,
    );

    pub(super) fn lumissil_pm_enable(
        dev: *mut device,
        change: unsafe extern "C" fn(*mut c_void, bool) -> bool,
        data: *mut c_void,
        delay_ms: c_int,
    ) -> c_int;
    pub(super) fn lumissil_complete_driver(
        driver: *mut i2c_driver,
        groups: *mut *const attribute_group,
        suspend: unsafe extern "C" fn(*mut device) -> c_int,
        resume: unsafe extern "C" fn(*mut device) -> c_int,
        restore: unsafe extern "C" fn(*mut device) -> c_int,
    );
    pub(super) fn lumissil_pm_resume(dev: *mut device) -> c_int;
    pub(super) fn lumissil_pm_get(dev: *mut device);
    pub(super) fn lumissil_pm_put(dev: *mut device);

    pub(super) fn lumissil_free_irq(irq: c_uint, cookie: *mut c_void);

    pub(super) fn lumissil_queue_alloc(dev: *mut device) -> *mut c_void;
    pub(super) fn lumissil_queue_connect(
        queue: *mut c_void,
        run: unsafe extern "C" fn(*mut c_void),
        data: *mut c_void,
    );
    pub(super) fn lumissil_queue_run(queue: *mut c_void);
    pub(super) fn lumissil_queue_run_within(queue: *mut c_void, milliseconds: c_uint);
    pub(super) fn lumissil_queue_cancel(queue: *mut c_void);
    pub(super) fn lumissil_queue_free(queue: *mut c_void);

    pub(super) fn lumissil_reach_count(counter: *mut u32, count: u32);
    pub(super) fn lumissil_wait_for_count(counter: *mut u32, count: u32);
    pub(super) fn lumissil_wait_for_count_killable(counter: *mut u32, count: u32) -> c_int;
}
