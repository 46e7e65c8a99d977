# SPDX-License-Identifier: GPL-2.0

SUMMARY = "The command lumissil, which tests, lists and draws on Lumissil (ISSI) LED chips"
DESCRIPTION = "Also has a systemd timer that tests for open and shorted LEDs, which is off by default."

require include/leds-lumissil.inc

inherit cargo systemd

CARGO_SRC_DIR = "scripts/lumissil"

# The crates come from the release's own lock file, so that no second list can fall behind.
def lumissil_crates(d):
    import re

    path = os.path.join(d.getVar("LUMISSIL_TOP"), d.getVar("CARGO_SRC_DIR"), "Cargo.lock")
    bb.parse.mark_dependency(d, path)
    with open(path) as lock:
        crates = re.findall(r'name = "(.+)"\nversion = "(.+)"\nsource = .+\nchecksum = "(.+)"', lock.read())
    return " ".join("crate://crates.io/%s/%s;sha256sum=%s" % crate for crate in crates)

LUMISSIL_CRATES := "${@lumissil_crates(d)}"
SRC_URI += "${LUMISSIL_CRATES}"

# Packaging strips the program itself, and keeps the symbols in a package of their own.
export CARGO_PROFILE_RELEASE_STRIP = "false"

do_install:append() {
    install -D -m 0644 -t ${D}${systemd_system_unitdir} \
        ${S}/scripts/packaging/lumissil-test.service ${S}/scripts/packaging/lumissil-test.timer
}

# The timer is off by default, because each test dims the LEDs.
SYSTEMD_SERVICE:${PN} = "lumissil-test.service lumissil-test.timer"
SYSTEMD_AUTO_ENABLE = "disable"
