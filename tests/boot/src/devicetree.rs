// SPDX-License-Identifier: GPL-2.0

//! This module writes and compiles device tree source.

use simulator::{Chip, Kind, Wiring};
use std::{fs, process::Command};

/// Runs a tool on the host and returns what it printed. A warning counts as a failure.
pub fn run(command: &mut Command) -> Vec<u8> {
    let output = command
        .output()
        .unwrap_or_else(|error| panic!("{command:?}: {error}"));
    let errors = String::from_utf8_lossy(&output.stderr);
    assert!(
        output.status.success() && errors.is_empty(),
        "{command:?}: {errors}"
    );
    output.stdout
}

pub fn compile(source: &str, options: &[&str]) -> Vec<u8> {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, source).unwrap();
    run(Command::new("dtc")
        .args(["-I", "dts", "-O", "dtb"])
        .args(options)
        .arg(file.path()))
}

/// Returns a compiled tree with a compiled overlay applied, as a bootloader would.
pub fn apply(tree: &[u8], overlay: &[u8]) -> Vec<u8> {
    let [tree, overlay] = [tree, overlay].map(|blob| {
        let file = tempfile::NamedTempFile::new().unwrap();
        fs::write(&file, blob).unwrap();
        file
    });
    run(Command::new("fdtoverlay")
        .args(["-o", "-", "-i"])
        .args([tree.path(), overlay.path()]))
}

/// Returns an overlay that adds `nodes` to the I2C bus.
pub fn on_bus(nodes: &str) -> String {
    format!("/dts-v1/; /plugin/; &i2c1 {{ #address-cells = <1>; #size-cells = <0>; {nodes} }};")
}

/// A chip, described both to the simulator and to the kernel.
///
/// Applying an overlay reverses the order of its nodes. So they are written last first, and the
/// kernel sees them in the order in which they were added here.
#[derive(Clone)]
pub struct Controller {
    pub kind: Kind,
    pub address: u8,
    /// The number of the I2C adapter.
    pub adapter: u8,
    pub wiring: Wiring,
    budget: Option<u32>,
    properties: String,
    children: Vec<String>,
}

impl Controller {
    pub fn new(kind: Kind) -> Self {
        Self {
            kind,
            address: kind.address(),
            adapter: 0,
            wiring: Wiring::default(),
            budget: None,
            properties: String::new(),
            children: Vec::new(),
        }
    }

    pub fn at(self, address: u8) -> Self {
        Self { address, ..self }
    }

    pub fn with(mut self, properties: &str) -> Self {
        self.properties += properties;
        self
    }

    /// Tells the driver the resistor that the simulator has.
    pub fn with_iset(self) -> Self {
        let ohms = self.kind.iset_ohms();
        self.with(&format!("issi,iset-ohms = <{ohms}>;"))
    }

    /// Gives the driver a budget, and makes the simulator fail the test if the chip passes it.
    pub fn with_budget(mut self, microamps: u32) -> Self {
        self.budget = Some(microamps);
        self.with_iset()
            .with(&format!("issi,supply-max-microamp = <{microamps}>;"))
    }

    /// Adds a dimmer, whose LED and whose node's label are both `name`.
    pub fn with_dimmer(self, name: &str, properties: &str) -> Self {
        self.child(&format!(
            "{name}: dimmer {{ label = \"{name}\"; {properties} }};"
        ))
    }

    pub fn dimmed_by(self, label: &str) -> Self {
        self.with(&format!("issi,dimmer = <&{label}>;"))
    }

    pub fn with_reset_check_ms(self, interval: u32) -> Self {
        self.with(&format!("issi,reset-check-ms = <{interval}>;"))
    }

    pub fn with_sdb(mut self, line: usize) -> Self {
        self.wiring.sdb = Some(line);
        self.with(&format!("enable-gpios = <&gpio {line} 0>;"))
    }

    pub fn with_iicrst(mut self, line: usize) -> Self {
        self.wiring.iicrst = Some(line);
        self.with(&format!("reset-gpios = <&gpio {line} 0>;"))
    }

    pub fn with_intb(mut self, line: usize) -> Self {
        self.wiring.intb = Some(line);
        self.with(&format!(
            "interrupt-parent = <&gpio>; interrupts = <{line} 8>;"
        ))
    }

    /// Powers the chip from the board's switched regulator, whose enable is on line 5.
    pub fn with_supply(mut self) -> Self {
        self.wiring.vcc = Some(5);
        self.with("vcc-supply = <&vcc_leds>;")
    }

    pub fn child(mut self, node: &str) -> Self {
        self.children.push(node.into());
        self
    }

    /// Returns the node of a dot.
    pub fn dot_node(&self, dot: usize, properties: &str) -> String {
        let (unit, reg) = match self.kind.columns() {
            Some(columns) => {
                let (sw, cs) = (dot / columns + 1, dot % columns + 1);
                (format!("{sw:x},{cs:x}"), format!("{sw} {cs}"))
            }
            None => (format!("{:x}", dot + 1), (dot + 1).to_string()),
        };
        format!("led@{unit} {{ reg = <{reg}>; {properties} }};")
    }

    pub fn led(self, label: &str, dot: usize, properties: &str) -> Self {
        let node = self.dot_node(dot, &format!("label = \"{label}\"; {properties}"));
        self.child(&node)
    }

    /// Adds a multicolor LED. Each component is a dot and its properties, `color` included.
    pub fn multicolor(self, properties: &str, components: &[(usize, &str)]) -> Self {
        let dots: String = components
            .iter()
            .rev()
            .map(|(dot, own)| self.dot_node(*dot, own))
            .collect();
        let node = format!(
            "multi-led-{} {{ {properties} {} {dots} }};",
            self.children.len(),
            self.cell_counts()
        );
        self.child(&node)
    }

    pub fn rgb(self, label: &str, [red, green, blue]: [usize; 3], properties: &str) -> Self {
        let components = [
            (red, "color = <1>;"),
            (green, "color = <2>;"),
            (blue, "color = <3>;"),
        ];
        self.multicolor(
            &format!("label = \"{label}\"; color = <9>; {properties}"),
            &components,
        )
    }

    /// Adds single-colour pixels, which take the dots row after row.
    pub fn pixels(self, width: usize, height: usize) -> Self {
        (0..width * height).fold(self, |chip, dot| {
            chip.led(
                &format!("white:pixel-{}-{}", dot % width, dot / width),
                dot,
                "",
            )
        })
    }

    /// Declares `dots` in LEDs of 15 colours, named "0" and on. Those are far quicker to register.
    pub fn packed(self, dots: impl Iterator<Item = usize>) -> Self {
        let components: Vec<_> = dots.map(|dot| (dot, "color = <0>;")).collect();
        components
            .chunks(15)
            .enumerate()
            .fold(self, |chip, (name, components)| {
                chip.multicolor(&format!("label = \"{name}\"; color = <8>;"), components)
            })
    }

    fn cell_counts(&self) -> String {
        format!(
            "#address-cells = <{}>; #size-cells = <0>;",
            1 + usize::from(self.kind.columns().is_some())
        )
    }

    pub fn node(&self) -> String {
        let Self {
            address,
            properties,
            ..
        } = self;
        let (name, counts, children) = (
            self.kind.name(),
            self.cell_counts(),
            self.children.iter().rev().cloned().collect::<String>(),
        );
        format!("led-controller@{address:x} {{ compatible = \"issi,{name}\"; reg = <{address}>; {counts} {properties} {children} }};")
    }

    pub fn simulated(&self) -> Chip {
        let mut chip = Chip::new(self.kind, self.address);
        chip.wiring = self.wiring;
        chip.budget_microamps = self.budget;
        chip
    }

    /// Returns the name of the I2C device, such as `0-0050`.
    pub fn device(&self) -> String {
        format!("{}-{:04x}", self.adapter, self.address)
    }

    /// Returns the path of one of the chip's own files.
    pub fn file(&self, name: &str) -> String {
        format!("/sys/bus/i2c/devices/{}/{name}", self.device())
    }

    /// Returns the name that a dot has as an LED without a node.
    pub fn plain_led(&self, dot: usize) -> String {
        format!(
            "{}-{}::{}",
            self.kind.name(),
            self.device(),
            self.kind.dot_name(dot)
        )
    }

    /// Returns `max_brightness` at the default resolution.
    pub fn full_scale(&self) -> u32 {
        match self.kind {
            Kind::Is31fl3738 | Kind::Is32fl3738 => 511,
            _ => 255,
        }
    }

    /// Returns the simulator's PWM value for a level.
    pub fn pwm_of(&self, level: u32) -> u32 {
        match self.full_scale() {
            511 => (f64::from(level) * 1020.0 / 511.0).round() as u32,
            _ => level,
        }
    }

    /// Returns the bytes of `frame` for these levels, at the default resolution.
    pub fn samples(&self, levels: &[u32]) -> Vec<u8> {
        let size = if self.full_scale() > 255 { 2 } else { 1 };
        levels
            .iter()
            .flat_map(|level| level.to_le_bytes().into_iter().take(size))
            .collect()
    }
}
