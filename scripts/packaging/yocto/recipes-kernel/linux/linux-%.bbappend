# SPDX-License-Identifier: GPL-2.0
#
# This gives the driver's options to each kernel recipe that takes configuration fragments. The name of
# this file also matches recipes such as linux-firmware, which it leaves as they are.

def lumissil_configures(d):
    has_feature = bb.utils.contains("MACHINE_FEATURES", "leds-lumissil", True, False, d)
    return has_feature and bb.data.inherits_class("kernel-yocto", d)

require ${@"recipes-kernel/linux/leds-lumissil-options.inc" if lumissil_configures(d) else ""}
