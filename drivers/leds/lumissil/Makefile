# SPDX-License-Identifier: GPL-2.0

obj-$(CONFIG_LEDS_LUMISSIL) += leds-lumissil.o

leds-lumissil-y := leds_lumissil.o abstractions/helpers.o
