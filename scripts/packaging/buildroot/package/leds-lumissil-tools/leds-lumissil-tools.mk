################################################################################
#
# leds-lumissil-tools
#
################################################################################

# SPDX-License-Identifier: GPL-2.0

LEDS_LUMISSIL_TOOLS_VERSION = $(LUMISSIL_RELEASE)
LEDS_LUMISSIL_TOOLS_SOURCE = leds-lumissil-$(LEDS_LUMISSIL_TOOLS_VERSION).tar.gz
LEDS_LUMISSIL_TOOLS_SITE = $(LUMISSIL_TARBALL_DIR)
LEDS_LUMISSIL_TOOLS_SITE_METHOD = file
LEDS_LUMISSIL_TOOLS_SUBDIR = scripts/lumissil
LEDS_LUMISSIL_TOOLS_LICENSE = GPL-2.0
LEDS_LUMISSIL_TOOLS_LICENSE_FILES = LICENSE

define LEDS_LUMISSIL_TOOLS_INSTALL_INIT_SYSTEMD
	$(INSTALL) -D -m 0644 -t $(TARGET_DIR)/usr/lib/systemd/system \
		$(@D)/scripts/packaging/lumissil-test.service \
		$(@D)/scripts/packaging/lumissil-test.timer
	$(INSTALL) -D -m 0644 -t $(TARGET_DIR)/usr/lib/systemd/system-preset \
		$(@D)/scripts/packaging/90-lumissil.preset
endef

$(eval $(cargo-package))
