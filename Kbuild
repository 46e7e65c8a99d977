# SPDX-License-Identifier: GPL-2.0

# Out of tree, there is no configuration that could select the driver.
ifdef KBUILD_EXTMOD
export CONFIG_LEDS_LUMISSIL := m
endif

obj-$(CONFIG_LEDS_LUMISSIL) += drivers/leds/lumissil/
