# SPDX-License-Identifier: GPL-2.0

ifdef KBUILD_EXTMOD
# Out of tree, there is no configuration that could select the driver.
export CONFIG_LEDS_LUMISSIL := m
# The top Makefile checks the kernel and sets this. The default is for build systems that call
# Kbuild directly.
LUMISSIL_BUILD ?= $(if $(wildcard $(objtree)/rust/libkernel.rmeta),native,compat)
# A test checks that dkms.conf and the command's Cargo.toml have the same version.
subdir-ccflags-y += -DLUMISSIL_VERSION='"0.6.0"'
endif

ifeq ($(LUMISSIL_BUILD),compat)
include $(src)/drivers/compat/Makefile
else
obj-$(CONFIG_LEDS_LUMISSIL) += drivers/leds/lumissil/
endif
