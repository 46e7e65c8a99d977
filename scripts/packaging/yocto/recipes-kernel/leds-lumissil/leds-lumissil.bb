# SPDX-License-Identifier: GPL-2.0

SUMMARY = "Kernel module for the Lumissil (ISSI) IS31FL3733B and related LED chips"
DESCRIPTION = "Registers each dot or RGB triple of these I2C chips as an LED class device."

require include/leds-lumissil.inc

# The compiled Rust half holds parts of Rust's core library.
LICENSE += "& MIT"

inherit module features_check

# This feature turns on the kernel options that the module needs.
REQUIRED_MACHINE_FEATURES = "leds-lumissil"

# The release has the Rust half compiled for these machines.
COMPATIBLE_HOST = "(aarch64|arm)-.*"

# The kernel may have the pattern trigger as a module, and hw_pattern needs it.
RRECOMMENDS:${PN} += "kernel-module-ledtrig-pattern"
