# SPDX-License-Identifier: GPL-2.0
#
# The top Makefile, DKMS, "make -C <kernel> M=<source>", and a kernel tree that holds this folder all
# read this file. So the kernel is checked, and the build is chosen, here. A tree into which
# add-to-kernel has put the native build does not need it, as Kconfig does the checks there.

lumissil_top := $(abspath $(dir $(lastword $(MAKEFILE_LIST))))

ifdef KBUILD_EXTMOD
# Out of tree, there is no configuration that could select the driver.
export CONFIG_LEDS_LUMISSIL := m
endif

# A test checks that dkms.conf, the recipes and the command's Cargo.toml have the same version.
subdir-ccflags-y += -DLUMISSIL_VERSION='"0.7.0"'

clean-files += drivers/compat/generated

# Kbuild also reads this file for "clean" and for modpost, which need no compiler.
ifneq ($(and $(CONFIG_LEDS_LUMISSIL),$(filter %/Makefile.build,$(MAKEFILE_LIST))),)

lumissil_settings := $(shell LUMISSIL_BUILD='$(LUMISSIL_BUILD)' RUSTC='$(RUSTC)' RUST_LIB_SRC='$(RUST_LIB_SRC)' \
	sh $(lumissil_top)/scripts/check-kernel $(abspath $(objtree)) $(if $(filter y,$(CONFIG_LEDS_LUMISSIL)),built-in))
lumissil_setting = $(patsubst $(1)=%,%,$(filter $(1)=%,$(lumissil_settings)))

ifeq ($(call lumissil_setting,LUMISSIL_BUILD),compat)
include $(lumissil_top)/drivers/compat/Makefile
else ifeq ($(call lumissil_setting,LUMISSIL_BUILD),native)
obj-$(CONFIG_LEDS_LUMISSIL) += drivers/leds/lumissil/
else
$(error leds-lumissil cannot be built for this kernel; the reason is above)
endif

endif
