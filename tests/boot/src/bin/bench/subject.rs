// SPDX-License-Identifier: GPL-2.0

//! This module sets up one of the drivers with a given number of LEDs.

use agent::{Animation, Cost, FileWrite, Request};
use boot::{devicetree::on_bus, led, Controller, Guest};
use simulator::{Chip, Kind};

#[derive(Clone, Copy, PartialEq)]
pub enum Driver {
    Lumissil,
    Aw200xx,
    Is31fl32xx,
}

impl Driver {
    pub const ALL: [Self; 3] = [Self::Lumissil, Self::Aw200xx, Self::Is31fl32xx];

    pub fn name(self) -> &'static str {
        match self {
            Self::Lumissil => "lumissil",
            Self::Aw200xx => "aw200xx",
            Self::Is31fl32xx => "is31fl32xx",
        }
    }

    /// Returns the LEDs of its largest chip: the IS31FL3733B, the AW20108 and the IS31FL3236A.
    fn leds_per_chip(self) -> usize {
        match self {
            Self::Lumissil => 192,
            Self::Aw200xx => 108,
            Self::Is31fl32xx => 36,
        }
    }
}

/// LEDs that are described to the kernel until this is dropped.
pub struct Subject<'a> {
    guest: &'a Guest,
    pub leds: usize,
    addresses: Vec<u8>,
}

/// The check for a reset stays on, so that its timer counts towards an update's instructions. It
/// is made rare, so that its messages are not taken for those of an update.
pub const RARE_CHECK_MS: u32 = 60_000;

impl<'a> Subject<'a> {
    /// Returns a name that is as long as that of a bare LED of the test module.
    pub fn name(index: usize) -> String {
        format!("led-of-the-benchmark::{index:06}")
    }

    /// Returns RGB LEDs on one chip of our driver, which has its default settings.
    pub fn rgb(guest: &'a Guest, leds: usize) -> Self {
        let add = |chip: Controller, led: usize| {
            chip.rgb(&Self::name(led), [0, 1, 2].map(|color| 3 * led + color), "")
        };
        let chip = (0..leds).fold(Controller::new(Kind::Is31fl3733b), add);
        guest.bus().records_light = false;
        guest.place(&chip);
        guest.describe(&[&chip]);
        let subject = Self {
            guest,
            leds,
            addresses: vec![chip.address],
        };
        subject.bind();
        subject
    }

    pub fn bound(guest: &'a Guest, driver: Driver, leds: usize) -> Self {
        let subject = Self::unbound(guest, driver, leds, "");
        subject.bind();
        subject
    }

    /// `properties` go into each LED's node.
    pub fn unbound(guest: &'a Guest, driver: Driver, leds: usize, properties: &str) -> Self {
        let per_chip = driver.leds_per_chip();
        let first = if driver == Driver::Lumissil {
            0x50
        } else {
            0x10
        };
        let addresses: Vec<u8> = (first..).take(leds.div_ceil(per_chip)).collect();
        guest.bus().records_light = false;

        for (chip, &address) in addresses.iter().enumerate() {
            let own = (0..per_chip.min(leds - chip * per_chip))
                .map(|dot| (dot, Self::name(chip * per_chip + dot)));
            let mainline = |compatible: &str, first_reg: usize, extra: &str| {
                let node = |(dot, name)| {
                    format!(
                        "led{dot} {{ reg = <{}>; label = \"{name}\"; {properties} {extra} }};",
                        dot + first_reg
                    )
                };
                let children: String = own.clone().map(node).collect();
                format!("leds@{address:x} {{ compatible = \"{compatible}\"; reg = <{address}>; #address-cells = <1>; #size-cells = <0>; {children} }};")
            };
            let (kind, node) = match driver {
                Driver::Aw200xx => (
                    Kind::Other,
                    mainline("awinic,aw20108", 0, "led-max-microamp = <9780>;"),
                ),
                Driver::Is31fl32xx => (Kind::Other, mainline("issi,is31fl3236a", 1, "")),
                Driver::Lumissil => {
                    let chip = Controller::new(Kind::Is31fl3733b)
                        .at(address)
                        .with_iset()
                        .with_reset_check_ms(RARE_CHECK_MS);
                    (
                        chip.kind,
                        own.clone()
                            .fold(chip, |chip, (dot, name)| chip.led(&name, dot, properties))
                            .node(),
                    )
                }
            };
            guest.bus().add(Chip::new(kind, address));
            guest.apply_source(&on_bus(&node));
        }

        Self {
            guest,
            leds,
            addresses,
        }
    }

    /// Probes the chips, and returns the CPU time in nanoseconds.
    pub fn bind(&self) -> f64 {
        let probe = |device| timed_write(self.guest, "/sys/bus/i2c/drivers_probe", device);
        let cpu_ns = self.devices().map(probe).sum();
        let last = led(&Self::name(self.leds - 1), "brightness");
        assert!(self.guest.exists(&last), "{:#?}", self.guest.log());
        cpu_ns
    }

    pub fn unbind(&self) {
        for device in self.devices() {
            self.guest.write(
                &format!("/sys/bus/i2c/devices/{device}/driver/unbind"),
                &device,
            );
        }
    }

    pub fn write_to_chips(&self, file: &str, text: &str) {
        let path = |device| format!("/sys/bus/i2c/devices/{device}/{file}");
        self.guest
            .write_all(self.devices().map(|device| (path(device), text)));
    }

    fn devices(&self) -> impl Iterator<Item = String> + '_ {
        self.addresses
            .iter()
            .map(|address| format!("0-{address:04x}"))
    }

    /// Returns one update of every `stride`th LED.
    pub fn update(&self, through_frame: bool, stride: usize) -> Animation {
        let changed = (0..self.leds).step_by(stride);
        let frame = format!("/sys/bus/i2c/devices/0-{:04x}/frame", self.addresses[0]);
        Animation {
            class_files: changed
                .clone()
                .filter(|_| !through_frame)
                .map(|index| led(&Self::name(index), "brightness"))
                .collect(),
            frame_file: through_frame.then(|| (frame, self.leds, changed.collect())),
            first_level: 0,
            updates: 1,
            pause_us: 0,
        }
    }
}

impl Drop for Subject<'_> {
    fn drop(&mut self) {
        if !std::thread::panicking() {
            self.guest.bus().clock_hz = None;
            self.guest.rig("remove-overlays", 1);
            assert_eq!(self.guest.bus().violations, [""; 0]);
            self.guest.bus().clear();
        }
    }
}

/// Returns the CPU time of a write, in nanoseconds.
pub fn timed_write(guest: &Guest, path: &str, text: String) -> f64 {
    let write = FileWrite {
        path: path.into(),
        offset: 0,
        bytes: text.into(),
    };
    guest.ask::<Cost>(Request::TimeWrite(write)).cpu_ns as f64
}
