# SPDX-License-Identifier: GPL-2.0

ifdef KBUILD_EXTMOD
# Out of tree, there is no configuration that could select the driver.
export CONFIG_LEDS_LUMISSIL := m
# The Makefile chooses with more care. This serves build systems that call Kbuild themselves.
LUMISSIL_BUILD ?= $(if $(wildcard $(objtree)/rust/libkernel.rmeta),native,compat)
# As in dkms.conf.
subdir-ccflags-y += -DLUMISSIL_VERSION='"0.5.0"'
endif

ifeq ($(LUMISSIL_BUILD),compat)
include $(src)/drivers/compat/Makefile
else
obj-$(CONFIG_LEDS_LUMISSIL) += drivers/leds/lumissil/
endif
