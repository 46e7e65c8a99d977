// SPDX-License-Identifier: GPL-2.0

//! This module warns of properties that have no effect. Refusing them would break released device
//! trees.

use super::{
    led::read_cap,
    names::{
        LABEL,
        PREFIX, //
    },
    node::Node, //
};
use crate::{
    abstractions::device,
    chip::{
        parts::Part,
        Properties,
        ISET,
        RESET_CHECK_MS, //
    }, //
    util::Text,
};
use kernel::{
    device::Device,
    prelude::*,
    str::CString, //
};

/// The properties that give a device tree its structure.
const OF_ANY_NODE: &[&CStr] = &[
    c"#address-cells",
    c"#size-cells",
    c"linux,phandle",
    c"name",
    c"phandle",
    c"reg",
    c"status",
];

/// Returns whether a property of the controller has an effect. Some are used by the driver core,
/// the I2C core or gpiolib, and not by this driver.
fn acts_on_controller(node: Node<'_>, part: Part, name: &CStr) -> bool {
    let has = |name| node.has(name);
    let has_plain_interrupts = || has(c"interrupts") && !has(c"interrupts-extended");
    match name.to_bytes() {
        b"compatible" | b"enable-gpios" | b"pinctrl-names" | b"vcc-supply" => true,
        b"enable-gpio" => !has(c"enable-gpios"),
        b"reset-gpio" => !has(c"reset-gpios"),
        b"interrupts" | b"interrupt-parent" => has_plain_interrupts(),
        b"interrupt-names" => has(c"interrupts") || has(c"interrupts-extended"),
        b"issi,spread-spectrum-cycle-us" => has(c"issi,spread-spectrum-percent"),
        b"power-domains" => device::has_power_domain(node.device),
        _ if name == PREFIX => !labels_every_led(node),
        other if other.starts_with(b"assigned-clock") => has(c"assigned-clocks"),
        other => match other.strip_prefix(b"pinctrl-") {
            Some(&[digit @ b'0'..=b'9']) => is_selected_pin_state(node, (digit - b'0').into()),
            _ => name == ISET || name == RESET_CHECK_MS || part.chip.takes(name),
        },
    }
}

fn labels_every_led(node: Node<'_>) -> bool {
    device::has_child_nodes(node.device) && node.children().all(|led| node.child(&led).has(LABEL))
}

/// The driver core selects the states "default" and "init". This driver selects no other.
fn is_selected_pin_state(node: Node<'_>, index: usize) -> bool {
    let name = |node| device::read_strings(node, c"pinctrl-names").nth(index);
    let name = node.firmware.and_then(name).map(CStr::to_bytes);
    matches!(name, Some(b"default" | b"init"))
}

fn acts_on_led(node: Node<'_>, part: Part, name: &CStr) -> bool {
    let string = |name| node.string(name).unwrap_or_default().to_bytes();
    match name.to_bytes() {
        b"color"
        | b"default-state"
        | b"label"
        | b"led-max-microamp"
        | b"linux,default-trigger"
        | b"max-brightness"
        | b"retain-state-shutdown"
        | b"retain-state-suspended"
        | b"trigger-sources" => true,
        // These count as used even beside a label, because many trees keep a label for older
        // kernels.
        b"function" | b"function-enumerator" => node.has(c"function"),
        b"default-brightness" => match string(c"default-state") {
            b"keep" => part.chip.read_back().is_none(),
            state => state == b"on",
        },
        b"led-pattern" => matches!(
            string(c"linux,default-trigger"),
            b"oneshot" | b"pattern" | b"timer"
        ),
        _ => false,
    }
}

fn acts_on_color(node: Node<'_>, name: &CStr) -> bool {
    match name.to_bytes() {
        b"color" | b"default-intensity" | b"led-max-microamp" => true,
        b"max-brightness" => read_cap(node.properties()).is_some(),
        _ => false,
    }
}

/// Returns why a property has no effect, or what to use in place of a property from another
/// driver's binding.
fn hint(name: &CStr) -> &'static str {
    match name.to_bytes() {
        b"shutdown-gpios" | b"sdb-gpios" | b"powerdown-gpios" => ", use enable-gpios",
        b"led-sources" => ", give the dot in reg, or several as the colours of a multi-led node",
        b"active-low" => ", as a dot conducts only one way",
        b"max-cur" => ", use led-max-microamp",
        _ if name == PREFIX => ", as every LED has a label",
        b"wakeup-source" => ", as the chip cannot wake the system",
        b"led-pattern" => ", as the default trigger is not timer, oneshot or pattern",
        _ => "",
    }
}

/// The names of the properties that have been logged already.
struct Warned(KVec<CString>);

impl Warned {
    fn check(&mut self, node: Node<'_>, is_known: impl Fn(&CStr) -> bool) -> Result {
        let Some(firmware) = node.firmware else {
            return Ok(());
        };
        for name in device::property_names(firmware) {
            if OF_ANY_NODE.contains(&name) || is_known(name) || self.0.iter().any(|n| **n == *name)
            {
                continue;
            }
            self.0.push(name.try_into()?, GFP_KERNEL)?;
            dev_warn!(
                node.device,
                "{}: {}\n",
                firmware,
                format_args!("{} is ignored{}", Text(name), hint(name))
            );
        }
        Ok(())
    }
}

/// Logs each property that has no effect once, with the first node that has it.
pub(crate) fn warn_of_ignored(device: &Device, part: Part) -> Result {
    let controller = Node::of(device);
    let mut warned = Warned(KVec::new());

    warned.check(controller, |name| {
        acts_on_controller(controller, part, name)
    })?;
    for led in controller.children() {
        let led = controller.child(&led);
        warned.check(led, |name| acts_on_led(led, part, name))?;
        for color in led.children() {
            let color = led.child(&color);
            warned.check(color, |name| acts_on_color(color, name))?;
        }
    }
    Ok(())
}
