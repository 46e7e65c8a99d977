// SPDX-License-Identifier: GPL-2.0

//! This is the crate that `rustc` links beside `core`. It is left empty.
//!
//! The kernel exports the few routines that the module needs, such as `memcpy`. Any other, such as
//! 64-bit division on a 32-bit machine, fails the build at modpost.

#![allow(internal_features)]
#![feature(compiler_builtins)]
#![compiler_builtins]
#![no_std]
