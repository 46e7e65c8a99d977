################################################################################
#
# leds-lumissil
#
################################################################################

# SPDX-License-Identifier: GPL-2.0

LEDS_LUMISSIL_VERSION = $(LUMISSIL_RELEASE)
LEDS_LUMISSIL_SITE = $(LUMISSIL_TARBALL_DIR)
LEDS_LUMISSIL_SITE_METHOD = file
LEDS_LUMISSIL_LICENSE = GPL-2.0, MIT (parts of the Rust core library)
LEDS_LUMISSIL_LICENSE_FILES = LICENSE scripts/packaging/debian/copyright

define LEDS_LUMISSIL_LINUX_CONFIG_FIXUPS
	$(call KCONFIG_ENABLE_OPT,CONFIG_SYSFS)
	$(call KCONFIG_ENABLE_OPT,CONFIG_I2C)
	$(call KCONFIG_ENABLE_OPT,CONFIG_NEW_LEDS)
	$(call KCONFIG_ENABLE_OPT,CONFIG_LEDS_CLASS)
	$(call KCONFIG_ENABLE_OPT,CONFIG_LEDS_CLASS_MULTICOLOR)
	$(call KCONFIG_ENABLE_OPT,CONFIG_LEDS_TRIGGERS)
	$(call KCONFIG_ENABLE_OPT,CONFIG_LEDS_TRIGGER_PATTERN)
endef

ifeq ($(BR2_PACKAGE_LEDS_LUMISSIL_OVERLAYS),y)
LEDS_LUMISSIL_DEPENDENCIES += host-dtc host-python3
LEDS_LUMISSIL_INSTALL_IMAGES = YES

define LEDS_LUMISSIL_BUILD_CMDS
	$(HOST_MAKE_ENV) $(MAKE) -C $(@D)/dts
endef

define LEDS_LUMISSIL_INSTALL_IMAGES_CMDS
	$(INSTALL) -D -m 0644 -t $(BINARIES_DIR)/leds-lumissil-overlays \
		$(@D)/dts/*.dtbo $(@D)/dts/README
endef
endif

$(eval $(kernel-module))
$(eval $(generic-package))
