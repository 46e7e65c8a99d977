# SPDX-License-Identifier: GPL-2.0

obj-$(CONFIG_LEDS_LUMISSIL) += leds-lumissil.o

leds-lumissil-y := leds_lumissil.o abstractions/helpers.o

# An update spends most of its time in the LED core, the workqueue and the I2C core. So code that is
# optimised for size makes the module much smaller, and an update only a little slower.
RUSTFLAGS_leds_lumissil.o += -Copt-level=s
