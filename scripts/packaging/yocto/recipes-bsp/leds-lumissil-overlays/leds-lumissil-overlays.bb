# SPDX-License-Identifier: GPL-2.0

SUMMARY = "Device tree overlays for add-on boards with Lumissil (ISSI) LED chips"
DESCRIPTION = "Compiled overlays for add-on boards and keyboards, and an example for each chip."

require include/leds-lumissil.inc

inherit deploy python3native

DEPENDS += "dtc-native"

INHIBIT_DEFAULT_DEPS = "1"

# The images of each machine have a folder of their own.
PACKAGE_ARCH = "${MACHINE_ARCH}"

B = "${WORKDIR}/build"

do_configure[noexec] = "1"

do_compile() {
    oe_runmake -C ${S}/dts OUT=${B}
}

do_install() {
    install -D -m 0644 -t ${D}${datadir}/leds-lumissil/overlays ${B}/*.dtbo ${S}/dts/README
}

do_deploy() {
    install -D -m 0644 -t ${DEPLOYDIR}/leds-lumissil-overlays ${B}/*.dtbo
}
addtask deploy after do_compile before do_build

FILES:${PN} += "${datadir}/leds-lumissil"
