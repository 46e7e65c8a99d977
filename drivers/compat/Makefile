# SPDX-License-Identifier: GPL-2.0
#
# This file has the rules of the compatibility build, and the top Kbuild includes it. It compiles
# the C half, and links it with the Rust half. That comes compiled if scripts/check-kernel has
# found one that suits the kernel. Otherwise rust.mk compiles one for this kernel.

driver := drivers/leds/lumissil
compat := drivers/compat
shipped := $(call lumissil_setting,LUMISSIL_SHIPPED)
rust_half := $(if $(shipped),$(lumissil_top)/$(shipped),$(obj)/$(compat)/generated)

parts := $(addprefix $(compat)/, module.o rust.o)

obj-$(CONFIG_LEDS_LUMISSIL) += $(driver)/leds-lumissil.o
$(driver)/leds-lumissil-y := $(parts)
# Kbuild would put the folders into KBUILD_MODNAME.
$(addprefix $(obj)/, $(parts)): modname := leds-lumissil

ccflags-y += -I$(rust_half)
# Most functions of the C half forward one call. Hooks for ftrace would only make them larger.
ccflags-remove-y += $(CC_FLAGS_FTRACE)

# $(call header_has,FILE,PATTERN) is empty unless that header has such a line. older.h takes the results.
header_has = $(shell grep -lE '$(2)' $(srctree)/include/linux/$(1))
ccflags-y += $(if $(call header_has,hrtimer.h,\<hrtimer_setup\>),,-DHRTIMER_LACKS_SETUP)
ccflags-y += $(if $(call header_has,i2c.h,\*probe_new),-DI2C_HAS_PROBE_NEW)
ccflags-y += $(if $(call header_has,i2c.h,i2c_client_get_device_id),,-DI2C_LACKS_DEVICE_ID)
ccflags-y += $(if $(call header_has,sysfs.h,\*read\>.*const struct bin_attribute),,-DSYSFS_HAS_MUTABLE_CALLBACKS)
ccflags-y += $(if $(call header_has,led-class-multicolor.h,max_intensity),,-DLED_LACKS_MAX_INTENSITY)
ccflags-y += $(if $(call header_has,leds.h,int\s+color;),,-DLED_LACKS_COLOR)
ccflags-y += $(if $(call header_has,leds.h,led_get_color_name),,-DLED_LACKS_COLOR_NAME)

ifndef shipped
$(rust_half)/glue.h $(rust_half)/rust.o_shipped: $(rust_half)/made ;

$(rust_half)/made: FORCE
	+$(Q)$(MAKE) -f $(lumissil_top)/$(compat)/rust.mk config=$(objtree)/include/config/auto.conf out=$(rust_half)
endif

$(obj)/$(compat)/module.o: $(rust_half)/glue.h

# A kernel joins the .modinfo of all its built-in drivers, so each entry must begin with its driver's
# name. The entry "file" puts the driver into modules.builtin, where modprobe looks for it.
prefix_modinfo = ; $(OBJCOPY) --dump-section .modinfo=$@.info $@; \
	printf 'file=%s\0' $(obj)/leds-lumissil >>$@.info; sed -z -i 's/^/leds_lumissil./' $@.info; \
	$(OBJCOPY) --update-section .modinfo=$@.info $@; rm $@.info

# Kbuild's own rule for a shipped file leaves no record of its command, which modpost needs.
quiet_cmd_compat_copy = COPY    $@
      cmd_compat_copy = cat $< >$@ $(if $(part-of-module),,$(prefix_modinfo)) $(cmd_objtool)

$(obj)/$(compat)/rust.o: $(rust_half)/rust.o_shipped FORCE
	$(call if_changed,compat_copy)
