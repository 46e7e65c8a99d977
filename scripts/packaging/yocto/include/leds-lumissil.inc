# SPDX-License-Identifier: GPL-2.0
#
# All recipes of this layer build from the release tarball. They take it from the folder in which it
# was unpacked. To keep it elsewhere, set LUMISSIL_TARBALL_DIR in local.conf.

LICENSE = "GPL-2.0-only"
LIC_FILES_CHKSUM = "file://LICENSE;md5=b234ee4d69f5fce4486a80fdaf4a4263"

PV = "0.7.0"

# This layer is a part of the unpacked release.
LUMISSIL_TOP := "${@os.path.abspath(d.getVar('THISDIR') + '/../../../..')}"
LUMISSIL_TARBALL_DIR ?= "${@os.path.dirname(d.getVar('LUMISSIL_TOP'))}"
FILESEXTRAPATHS:prepend := "${LUMISSIL_TARBALL_DIR}:"
SRC_URI = "file://leds-lumissil-${PV}.tar.gz"

S = "${UNPACKDIR}/leds-lumissil-${PV}"
