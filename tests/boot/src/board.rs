// SPDX-License-Identifier: GPL-2.0

//! This module puts simulated chips where an overlay describes real ones.

use crate::{
    checkout,
    view::{self, Pixel, Scene},
    Boot,
};
use fdt::{node::FdtNode, Fdt};
use simulator::{pins::INTERRUPT_LINES, Chip, Kind};
use std::{error::Error, ffi::OsStr, fs, path::Path, process::Command};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// The lines that the guest can drive. QEMU has line 3, and the regulator line 5.
const OUTPUT_LINES: [usize; 4] = [0, 1, 2, 4];
/// As many LEDs as fit 80 characters.
const WIDTH: usize = 39;
/// A name with a higher X or Y does not give a place.
const FURTHEST: usize = 255;

/// What to boot, and how to draw it.
pub struct Board {
    pub boot: Boot,
    pub scene: Scene,
    /// Where the simulation departs from the description.
    pub notes: Vec<String>,
}

/// Runs a tool. If that fails, the error is the tool's message.
fn tool<S: AsRef<OsStr>>(program: &str, arguments: impl IntoIterator<Item = S>) -> Result<()> {
    let output = Command::new(program).args(arguments).output()?;
    let errors = String::from_utf8_lossy(&output.stderr);
    output
        .status
        .success()
        .then_some(())
        .ok_or(errors.trim().into())
}

/// Returns the names of the overlays that `dts/` makes, a user's own among them.
pub fn shipped_names() -> Result<Vec<String>> {
    let mut names = Vec::new();
    for (folder, kind) in [
        ("", "dtso"),
        ("examples", "dtso"),
        ("keyboards", "csv"),
        ("products", "csv"),
    ] {
        for entry in fs::read_dir(checkout("dts").join(folder))? {
            let path = entry?.path();
            let name = path
                .file_stem()
                .filter(|_| path.extension().is_some_and(|own| own == kind));
            names.extend(name.map(|name| name.to_string_lossy().into_owned()));
        }
    }
    names.sort();
    names.dedup();
    Ok(names)
}

/// Leaves the compiled overlay at `blob`.
fn compile(name: &str, folder: &Path, blob: &Path) -> Result<()> {
    let (names, file) = (shipped_names()?, checkout(name));
    if names.iter().any(|own| own == name) {
        let (dts, target) = (checkout("dts"), folder.join(format!("{name}.dtbo")));
        let out = format!("OUT={}", folder.display());
        tool("make", [Path::new("-sC"), &dts, Path::new(&out), &target])?;
        return Ok(fs::rename(target, blob)?);
    }
    if !file.is_file() {
        return Err(format!("it is no file, and none of {}", names.join(", ")).into());
    }
    // dtc tells source from a compiled overlay by itself.
    tool("dtc", [Path::new("-q@o"), blob, &file])
}

fn cells(node: FdtNode, property: &str) -> Vec<usize> {
    let bytes = node
        .property(property)
        .map_or(&[][..], |property| property.value);
    let cell = |bytes: &[u8]| {
        bytes
            .iter()
            .fold(0, |cell, &byte| (cell << 8) | usize::from(byte))
    };
    bytes.chunks_exact(4).map(cell).collect()
}

fn text<'a>(node: FdtNode<'_, 'a>, property: &str) -> Option<&'a str> {
    node.property(property)?.as_str()
}

fn enabled_children<'b, 'a>(node: FdtNode<'b, 'a>) -> impl Iterator<Item = FdtNode<'b, 'a>> {
    node.children()
        .filter(|child| matches!(text(*child, "status"), None | Some("okay" | "ok")))
}

/// Returns the dot and the colour of a node, if the chip has that dot.
fn dot_of(node: FdtNode, kind: Kind) -> Option<(usize, usize)> {
    let dot = match (&cells(node, "reg")[..], kind.columns()) {
        (&[row @ 1..=255, column @ 1..=255], Some(columns)) if column <= columns => {
            (row - 1) * columns + column - 1
        }
        (&[output @ 1..=255], None) => output - 1,
        _ => return None,
    };
    (dot < kind.dot_count()).then(|| (dot, cells(node, "color").first().copied().unwrap_or(0)))
}

/// Returns the X and the Y of an LED named `pixel-X-Y`.
fn place_of(node: FdtNode) -> Option<(usize, usize)> {
    let name = text(node, "label").or(text(node, "function"))?;
    let (x, y) = name
        .rsplit(':')
        .next()?
        .strip_prefix("pixel-")?
        .split_once('-')?;
    Some((x.parse().ok()?, y.parse().ok()?)).filter(|&(x, y)| x <= FURTHEST && y <= FURTHEST)
}

impl Board {
    /// Takes the name of an overlay in `dts/`, or the path of one as source or compiled.
    pub fn load(name: &str, boot: Boot) -> Result<Self> {
        let folder = tempfile::tempdir()?;
        let [overlay, bare, tree] =
            ["own.dtbo", "bare.dtb", "tree.dtb"].map(|file| folder.path().join(file));
        compile(name, folder.path(), &overlay)?;
        fs::write(&bare, boot.whole_tree()?)?;
        tool(
            "fdtoverlay",
            [Path::new("-i"), &bare, Path::new("-o"), &tree, &overlay],
        )
        .map_err(|error| {
            format!("{error}\nThe simulated board has the labels i2c1, i2c_arm, gpio and vcc_leds.")
        })?;

        let blob = fs::read(&tree)?;
        let parsed = Fdt::new(&blob).map_err(|error| error.to_string())?;
        let path = parsed
            .find_node("/__symbols__")
            .and_then(|node| text(node, "i2c1"))
            .ok_or("no bus")?;
        let mut board = Self {
            boot,
            scene: Scene::default(),
            notes: Vec::new(),
        };
        let (mut placed, mut others) = (Vec::new(), Vec::new());

        for node in enabled_children(parsed.find_node(path).ok_or("no bus")?) {
            let is_own = |kind: &Kind| {
                node.compatible().is_some_and(|list| {
                    list.all().any(|own| own == format!("issi,{}", kind.name()))
                })
            };
            let (Some(kind), &[address @ ..=0x7f]) =
                (Kind::ALL.into_iter().find(is_own), &cells(node, "reg")[..])
            else {
                board.notes.push(format!("{} is not simulated", node.name));
                continue;
            };
            for pin in board.add_chip(node, kind, address as u8)? {
                board.notes.push(format!(
                    "{}: {pin} is left out, as the simulated board lacks that line",
                    node.name
                ));
                tool(
                    "fdtput",
                    [
                        OsStr::new("-d"),
                        tree.as_os_str(),
                        OsStr::new(&format!("{path}/{}", node.name)),
                        OsStr::new(pin),
                    ],
                )?;
            }
            let (with_place, without) = leds_of(node, kind, address as u8);
            placed.push((view::title(kind, address as u8), with_place));
            others.push((view::title(kind, address as u8), without));
        }
        if board.boot.chips.is_empty() {
            return Err("it puts no chip of this driver on i2c1".into());
        }

        // LEDs with a place share one picture, whatever their chips.
        placed.retain(|(_, pixels)| !pixels.is_empty());
        let (titles, pixels): (Vec<_>, Vec<_>) = placed.into_iter().unzip();
        for (title, pixels) in [(titles.join(", "), pixels.concat())]
            .into_iter()
            .chain(others)
        {
            board.add_panel(title, pixels);
        }
        board.boot.tree = Some(fs::read(tree)?);
        Ok(board)
    }

    /// Puts a chip on the bus, and returns the properties of the pins that cannot be wired.
    fn add_chip(&mut self, node: FdtNode, kind: Kind, address: u8) -> Result<Vec<&'static str>> {
        if self.boot.chips.iter().any(|chip| chip.address == address) {
            return Err(format!("two chips are at {address:#04x}").into());
        }
        let mut chip = Chip::new(kind, address);
        if let &[ohms @ 1..=1_000_000] = &cells(node, "issi,iset-ohms")[..] {
            chip.iset_ohms = ohms as u32;
        }

        let budget = cells(node, "issi,supply-max-microamp");
        chip.budget_microamps = budget.first().map(|&microamps| microamps as u32);

        let mut unwired = Vec::new();
        let mut wire = |property: &'static str, cell: usize, lines: &[usize]| {
            let line = *cells(node, property).get(cell)?;
            unwired.extend((!lines.contains(&line)).then_some(property));
            lines.contains(&line).then_some(line)
        };
        chip.wiring.sdb = wire("enable-gpios", 1, &OUTPUT_LINES);
        chip.wiring.iicrst = wire("reset-gpios", 1, &OUTPUT_LINES);
        chip.wiring.intb = wire("interrupts", 0, &INTERRUPT_LINES).or(wire(
            "interrupts-extended",
            1,
            &INTERRUPT_LINES,
        ));
        self.boot.chips.push(chip);
        Ok(unwired)
    }

    fn add_panel(&mut self, title: String, pixels: Vec<Pixel>) {
        let top = self.scene.size().0;
        self.scene
            .titles
            .extend((!pixels.is_empty()).then_some((top, 0, title)));
        let lower = |pixel: Pixel| Pixel {
            row: top + 1 + pixel.row,
            ..pixel
        };
        self.scene.pixels.extend(pixels.into_iter().map(lower));
    }
}

/// Returns the LEDs whose names give their places, and the others in rows.
fn leds_of(chip: FdtNode, kind: Kind, address: u8) -> (Vec<Pixel>, Vec<Pixel>) {
    let pixel = |(column, row), dots| Pixel {
        row,
        column,
        address,
        dots,
    };
    let is_led =
        |node: &FdtNode| node.property("reg").is_some() || node.children().next().is_some();
    if !chip.children().any(|node| is_led(&node)) {
        let columns = kind.columns().unwrap_or(WIDTH);
        let plain = |dot| pixel((dot % columns, dot / columns), vec![(dot, 0)]);
        return (Vec::new(), (0..kind.dot_count()).map(plain).collect());
    }

    let (mut placed, mut others) = (Vec::new(), Vec::new());
    // Applying the overlay has reversed its nodes.
    for led in enabled_children(chip)
        .filter(is_led)
        .collect::<Vec<_>>()
        .into_iter()
        .rev()
    {
        let dots = enabled_children(led)
            .chain([led])
            .filter_map(|node| dot_of(node, kind))
            .collect();
        match place_of(led) {
            Some(place) => placed.push(pixel(place, dots)),
            None => others.push(pixel((others.len() % WIDTH, others.len() / WIDTH), dots)),
        }
    }
    (placed, others)
}
