// SPDX-License-Identifier: GPL-2.0

//! This module warns of properties that have no effect. Refusing them would break released device
//! trees.

use super::{
    dimmer::{
        has_led_nodes,
        is_dimmer,
        LINK, //
    },
    led::{
        read_cap,
        DEFAULT_PATTERN, //
    },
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
        GAMMA,
        ISET,
        RESET_CHECK_MS,
        SUPPLY_MAX,
        WHITE_BALANCE, //
    }, //
    util::Text,
};
use kernel::{
    device::Device,
    prelude::*,
    str::CString, //
};

/// The properties that give a device tree its structure.
const OF_ANY_NODE: &str = "#address-cells #size-cells linux,phandle name phandle reg status";

/// Returns whether `name` is one of the words in `names`.
// A `match` on byte strings would be compiled to a comparison for each letter of each name.
#[inline(never)]
fn is_one_of(name: &CStr, names: &str) -> bool {
    let mut names = names.as_bytes().split(|&byte| byte == b' ');
    names.any(|other| other == name.to_bytes())
}

/// Returns whether a property of the controller has an effect. Some are used by the driver core,
/// the I2C core or gpiolib, and not by this driver.
fn acts_on_controller(node: Node<'_>, part: Part, name: &CStr) -> bool {
    let has = |name| node.has(name);
    let is = |names| is_one_of(name, names);
    if is("compatible enable-gpios pinctrl-names vcc-supply") {
        true
    } else if is("enable-gpio") {
        !has(c"enable-gpios")
    } else if is("reset-gpio") {
        !has(c"reset-gpios")
    } else if is("interrupts interrupt-parent") {
        has(c"interrupts") && !has(c"interrupts-extended")
    } else if is("interrupt-names") {
        has(c"interrupts") || has(c"interrupts-extended")
    } else if is("issi,spread-spectrum-cycle-us") {
        has(c"issi,spread-spectrum-percent")
    } else if is("power-domains") {
        device::has_power_domain(node.device)
    } else if name == PREFIX {
        !labels_every_led(node)
    } else if name == WHITE_BALANCE {
        // Without nodes, no dot has a colour.
        has_led_nodes(node)
    } else if name.to_bytes().starts_with(b"assigned-clock") {
        has(c"assigned-clocks")
    } else if let Some(&[digit @ b'0'..=b'9']) = name.to_bytes().strip_prefix(b"pinctrl-") {
        is_selected_pin_state(node, (digit - b'0').into())
    } else {
        [GAMMA, ISET, LINK, RESET_CHECK_MS, SUPPLY_MAX].contains(&name) || part.chip.takes(name)
    }
}

fn labels_every_led(node: Node<'_>) -> bool {
    has_led_nodes(node) && node.children().all(|led| node.child(&led).has(LABEL))
}

/// The driver core selects the states "default" and "init". This driver selects no other.
fn is_selected_pin_state(node: Node<'_>, index: usize) -> bool {
    let name = |node| device::read_strings(node, c"pinctrl-names").nth(index);
    let name = node.firmware.and_then(name);
    name.is_some_and(|name| is_one_of(name, "default init"))
}

fn acts_on_led(node: Node<'_>, part: Part, name: &CStr) -> bool {
    let is = |names| is_one_of(name, names);
    let has_value = |name, values| node.string(name).is_some_and(|own| is_one_of(own, values));
    if is("function function-enumerator") {
        // These count as used even beside a label, because many trees keep a label for older
        // kernels.
        node.has(c"function")
    } else if is("default-brightness") {
        has_value(c"default-state", "on")
            || has_value(c"default-state", "keep") && part.chip.read_back().is_none()
    } else if is("led-pattern") {
        has_value(c"linux,default-trigger", "oneshot pattern timer")
    } else {
        is("color default-state label led-max-microamp linux,default-trigger max-brightness")
            || is("retain-state-shutdown retain-state-suspended trigger-sources")
            || name == DEFAULT_PATTERN
    }
}

fn acts_on_dimmer(node: Node<'_>, part: Part, name: &CStr) -> bool {
    if is_one_of(name, "default-brightness") {
        !node.is_string(c"default-state", c"off")
    } else {
        !is_one_of(name, "led-max-microamp max-brightness")
            && !is_one_of(name, "retain-state-shutdown retain-state-suspended")
            && name != DEFAULT_PATTERN
            && acts_on_led(node, part, name)
    }
}

fn acts_on_color(node: Node<'_>, _part: Part, name: &CStr) -> bool {
    is_one_of(name, "color default-intensity led-max-microamp")
        || is_one_of(name, "max-brightness") && read_cap(node.properties()).is_some()
}

/// Returns why a property has no effect, or what to use in place of a property from another
/// driver's binding.
fn hint(name: &CStr) -> &'static str {
    let is = |names| is_one_of(name, names);
    if is("shutdown-gpios sdb-gpios powerdown-gpios") {
        ", use enable-gpios"
    } else if is("led-sources") {
        ", give the dot in reg, or several as the colours of a multi-led node"
    } else if is("active-low") {
        ", as a dot conducts only one way"
    } else if is("max-cur") {
        ", use led-max-microamp"
    } else if name == PREFIX {
        ", as every LED has a label"
    } else if name == WHITE_BALANCE {
        ", as no dot has a colour"
    } else if is("wakeup-source") {
        ", as the chip cannot wake the system"
    } else if is("led-pattern") {
        ", as the default trigger is not timer, oneshot or pattern"
    } else {
        ""
    }
}

/// Returns whether a property of a node has an effect.
type ActsOn = fn(Node<'_>, Part, &CStr) -> bool;

/// The names of the properties that have been logged already.
struct Warned(KVec<CString>);

impl Warned {
    /// Logs each property of `node` for which `acts_on` returns `false`.
    #[inline(never)]
    fn check(&mut self, node: Node<'_>, part: Part, acts_on: ActsOn) -> Result {
        let Some(firmware) = node.firmware else {
            return Ok(());
        };
        for name in device::property_names(firmware) {
            let is_logged = self.0.iter().any(|logged| **logged == *name);
            if is_logged || is_one_of(name, OF_ANY_NODE) || acts_on(node, part, name) {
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

    warned.check(controller, part, acts_on_controller)?;
    for led in controller.children() {
        let acts_on = if is_dimmer(&led) {
            acts_on_dimmer
        } else {
            acts_on_led
        };
        let led = controller.child(&led);
        warned.check(led, part, acts_on)?;
        for color in led.children() {
            let color = led.child(&color);
            warned.check(color, part, acts_on_color)?;
        }
    }
    Ok(())
}
