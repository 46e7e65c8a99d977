// SPDX-License-Identifier: GPL-2.0

//! This module chooses the emulated board that suits a kernel's image.

use crate::{
    checkout,
    devicetree::{apply, compile, run},
};
use std::{
    fs::{self, File},
    io::{self, Read},
    path::{Path, PathBuf},
    process::Command,
};

const MEMORY: &str = "1024M";

#[derive(Clone, Copy)]
pub struct Machine {
    program: &'static str,
    board: &'static str,
    cpu: &'static str,
    /// The kernel's name for a UART, less its number.
    pub uart: &'static str,
    pub i2c_adapter: &'static str,
    /// A PC has neither a device tree nor GPIO lines.
    pub is_pc: bool,
}

const ARM64: Machine = Machine {
    program: "qemu-system-aarch64",
    board: "virt",
    cpu: "cortex-a72",
    uart: "ttyAMA",
    i2c_adapter: "vhost-user-i2c-device",
    is_pc: false,
};

/// Has every page size, and enforces pointer authentication and BTI. It is slower to emulate.
const NEWEST_ARM64: Machine = Machine {
    cpu: "max,pauth-impdef=on",
    ..ARM64
};

const ARM: Machine = Machine {
    program: "qemu-system-arm",
    board: "virt,highmem=off",
    cpu: "cortex-a15",
    ..ARM64
};

const PC: Machine = Machine {
    program: "qemu-system-x86_64",
    board: "q35",
    cpu: "max",
    uart: "ttyS",
    i2c_adapter: "vhost-user-i2c-pci",
    is_pc: true,
};

impl Machine {
    /// Finds the kernel's image in `folder`, and the board for it.
    pub fn for_image_in(folder: &Path) -> io::Result<(Self, PathBuf)> {
        for (name, machine) in [("zImage", ARM), ("bzImage", PC)] {
            if folder.join(name).exists() {
                return Ok((machine, folder.join(name)));
            }
        }
        let image = folder.join("Image");
        let mut header = [0; 32];
        File::open(&image)?.read_exact(&mut header)?;
        let has_4k_pages = (header[24] >> 1) & 3 == 1;
        Ok((if has_4k_pages { ARM64 } else { NEWEST_ARM64 }, image))
    }

    /// Returns the command for the board alone. Its tree depends on nothing else.
    pub fn command(&self, cpus: u32) -> Command {
        let mut command = Command::new("setpriv");
        command
            .args(["--pdeathsig", "KILL", self.program, "-nodefaults"])
            .args(["-display", "none", "-accel", "tcg", "-cpu", self.cpu])
            .args(["-machine", &format!("{},memory-backend=ram", self.board)])
            .args(["-smp", &cpus.to_string(), "-m", MEMORY])
            .arg("-object")
            .arg(format!(
                "memory-backend-memfd,id=ram,size={MEMORY},share=on"
            ));
        command
    }

    /// Returns QEMU's own tree, with the board's additions and the overlays.
    pub fn tree(&self, cpus: u32, overlays: &[Vec<u8>]) -> io::Result<Vec<u8>> {
        let file = tempfile::NamedTempFile::new()?;
        let dump = format!("dumpdtb={}", file.path().display());
        let dumped = self
            .command(cpus)
            .args(["-serial", "null", "-serial", "null", "-machine", &dump])
            .output()?;
        if !dumped.status.success() {
            return Err(io::Error::other(String::from_utf8_lossy(&dumped.stderr)));
        }

        let source = run(Command::new("dtc")
            .args(["-q", "-I", "dtb", "-O", "dts"])
            .arg(file.path()));
        let source = String::from_utf8_lossy(&source).into_owned()
            + &fs::read_to_string(checkout("tests/guest/board.dtsi"))?;
        let board = compile(&source, &["-q", "-@"]);
        Ok(overlays
            .iter()
            .fold(board, |tree, overlay| apply(&tree, overlay)))
    }
}
