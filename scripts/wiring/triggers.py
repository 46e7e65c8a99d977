# SPDX-License-Identifier: GPL-2.0
"""Checks the names of LED triggers, as the kernel ignores a default trigger that it lacks."""

import re

from .chips import Warn, WiringError

# These are the triggers with fixed names. A driver may add others, such as BAT0-charging.
COMMON = re.compile(
    r"""
    none | default-on | timer | oneshot | transient | pattern | heartbeat | activity | backlight
    | gpio | netdev | tty | input-events | usbport | usb-gadget | usb-host | flash | torch
    | disk-(activity|read|write) | mtd | nand-disk | audio-(mic)?mute | rc-feedback
    | bluetooth-power | rfkill-(any|none) | kbd-(scroll|num|caps|kana|altgr|alt)lock
    | kbd-(shift|ctrl)[lr]?lock | cpu[0-9]* | (mmc|rfkill)[0-9]+ | hci[0-9]+-power
    | phy[0-9]+(tx|rx|assoc|radio|tpt) | panic
    """,
    re.VERBOSE,
)


def parse_trigger(text: str, warn: Warn) -> str:
    """Trigger names are case-sensitive, so only a known name is put in lower case."""
    if not re.fullmatch(r"[!-~]+", text):
        raise WiringError(f"{text!r} is no trigger; use one name, such as heartbeat")
    if not COMMON.fullmatch(text.lower()):
        warn(f"{text!r} is not a common trigger, and works only if a driver has exactly that name")
        return text
    if text.lower() == "panic":
        warn("the panic trigger cannot work over I2C")
    return text.lower()
