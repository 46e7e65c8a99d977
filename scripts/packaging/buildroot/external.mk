# SPDX-License-Identifier: GPL-2.0

# The packages take the release tarball from the folder in which it was
# unpacked. To keep it elsewhere, set this variable in the environment.
LUMISSIL_TARBALL_DIR ?= $(abspath $(BR2_EXTERNAL_LUMISSIL_PATH)/../../../..)
LUMISSIL_RELEASE = 0.7.0

include $(sort $(wildcard $(BR2_EXTERNAL_LUMISSIL_PATH)/package/*/*.mk))
