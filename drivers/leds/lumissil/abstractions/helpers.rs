// SPDX-License-Identifier: GPL-2.0

//! The functions of `helpers.c`.

use kernel::{
    bindings::{
        attribute,
        attribute_group,
        delayed_work,
        device,
        device_attribute,
        fwnode_handle,
        i2c_adapter,
        kobject,
        led_classdev,
        umode_t,
        work_func_t,
        work_struct,
        workqueue_struct, //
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
    pub(super) fn lumissil_led_data(cdev: *mut led_classdev) -> *mut c_void;
    pub(super) fn lumissil_led_num_colors(cdev: *mut led_classdev) -> c_uint;
    pub(super) fn lumissil_led_intensity(cdev: *mut led_classdev, index: usize) -> *mut c_uint;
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

    pub(super) fn lumissil_i2c_lacks_repeated_start(adapter: *mut i2c_adapter) -> bool;
    pub(super) fn lumissil_i2c_functionality(adapter: *mut i2c_adapter) -> u32;

    pub(super) fn lumissil_has_child_nodes(dev: *mut device) -> bool;
    pub(super) fn lumissil_property_name(node: *mut fwnode_handle, index: usize) -> *const c_char;
    pub(super) fn lumissil_next_node_with(
        previous: *mut fwnode_handle,
        property: *const c_char,
    ) -> *mut fwnode_handle;
    pub(super) fn lumissil_has_power_domain(dev: *mut device) -> bool;
    pub(super) fn lumissil_at_unbind(
        dev: *mut device,
        action: unsafe extern "C" fn(*mut c_void),
        data: *mut c_void,
    ) -> c_int;
    pub(super) fn lumissil_may_log() -> bool;

    pub(super) fn lumissil_complete_group(
        group: *mut attribute_group,
        text: *const c_void,
        binary: *const c_void,
        is_visible: unsafe extern "C" fn(*mut kobject, *mut attribute, c_int) -> umode_t,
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
    pub(super) fn lumissil_pm_on_suspend(dev: *mut device) -> c_int;
    pub(super) fn lumissil_pm_on_resume(dev: *mut device) -> c_int;
    pub(super) fn lumissil_pm_wake(dev: *mut device);
    pub(super) fn lumissil_pm_get(dev: *mut device);
    pub(super) fn lumissil_pm_put(dev: *mut device);

    pub(super) fn lumissil_free_irq(irq: c_uint, cookie: *mut c_void);

    pub(super) fn lumissil_is_worker() -> bool;
    pub(super) fn lumissil_init_delayed_work(work: *mut delayed_work, function: work_func_t);
    pub(super) fn lumissil_alloc_queue(dev: *mut device) -> *mut workqueue_struct;
    pub(super) fn lumissil_run_work_now(queue: *mut workqueue_struct, work: *mut delayed_work);
    pub(super) fn lumissil_run_work_after(
        queue: *mut workqueue_struct,
        work: *mut delayed_work,
        milliseconds: c_uint,
    );
    pub(super) fn lumissil_run_work_on_stack(
        queue: *mut workqueue_struct,
        work: *mut work_struct,
        function: work_func_t,
    );

    pub(super) fn lumissil_reach_count(counter: *mut u32, count: u32);
    pub(super) fn lumissil_wait_for_count(counter: *mut u32, count: u32) -> c_int;
}
