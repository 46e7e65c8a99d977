// SPDX-License-Identifier: GPL-2.0

//! This crate boots the real kernel and module in QEMU, with simulated chips on the bus.

pub mod board;
pub mod devicetree;
mod guest;
mod machine;
mod qemu;
pub mod showcase;
pub mod view;

pub use devicetree::Controller;
pub use guest::{led, Guest};
pub use qemu::{Boot, Qemu};

use std::path::{Path, PathBuf};

/// Returns a path within the checkout.
pub fn checkout(path: impl AsRef<Path>) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../..")
        .join(path)
}
