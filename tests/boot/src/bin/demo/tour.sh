# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# The steps of "make demo", a paragraph each. Each line runs by itself, in /sys/class/leds.

# Every dot or RGB triple is an LED class device.
echo 255 0 80 >rgb:key-1/multi_intensity
echo 255 >rgb:key-1/brightness
cat rgb:key-1/dots

# The 3738 has 512 steps. This one has no child nodes, so each dot is an LED.
n=0; for led in is31fl3738-*; do echo $((n += 10)) >"$led/brightness"; done

# The stock triggers work on every chip.
echo 255 60 0 | tee rgb:ambient-*/multi_intensity
echo heartbeat | tee rgb:ambient-[12]/trigger
echo 255 | tee rgb:ambient-[3-6]/brightness

# hw_pattern breathes in any colour, on every chip. The driver's timer plays this soft orange.
echo 255 80 0 >rgb:key-5/multi_intensity
echo pattern >rgb:key-5/trigger
echo 0 1680 160 1680 >rgb:key-5/hw_pattern
grep . rgb:key-5/pattern_source rgb:key-5/breathing; sleep 3

# What one of the chip's three engines can show exactly goes there, and then needs no messages.
echo 0 255 255 | tee rgb:key-[2-4]?/multi_intensity
echo pattern | tee rgb:key-[2-4]?/trigger
echo 0 1000 255 1300 | tee rgb:key-[2-4]?/hw_pattern
grep . rgb:key-20/hw_pattern rgb:key-20/pattern_source

# A counted pattern ends with an interrupt. This one comes to rest lit.
echo 0 511 0 | tee rgb:dash-*/multi_intensity
echo pattern | tee rgb:dash-*/trigger
echo 2 | tee rgb:dash-*/repeat
echo 511 420 0 420 | tee rgb:dash-*/hw_pattern
while grep -q 1 rgb:dash-1/breathing; do sleep 0.2; done
cat rgb:dash-1/brightness

# Break two simulated LEDs, and let the chip find them.
sim open 0x5a sw2-cs3
sim short 0x5a sw5-cs6
echo 1 >rgb:dash-1/device/fault_detect
cat rgb:dash-1/device/open_dots rgb:dash-1/device/short_dots rgb:dash-3/fault
lumissil list

# A chip that has been dark for five seconds sleeps. The first light wakes it.
until grep -q suspended rgb:pixel-1/device/power/runtime_status; do sleep 0.2; done
sim current 0x20
echo 255 >rgb:pixel-1/brightness; sleep 0.2
sim current 0x20

# A dip in the supply resets a chip, with no error on the bus. The driver notices, and restores it.
sim brownout 0x20
while grep -qx 0 rgb:pixel-1/device/power_losses; do sleep 0.2; done
grep . rgb:pixel-1/device/status rgb:pixel-1/device/power_losses

# All white would draw too much for a USB port. A budget dims it evenly, for every program and trigger.
head -c 198 /dev/zero | tr '\0' '\377' >rgb:pixel-1/device/frame
sim load 0x20
echo 200000 >rgb:pixel-1/device/supply_max_microamp
sim load 0x20
lumissil list | grep 'budget of'

# A dimmer is one LED that scales a whole chip, here the keys.
for level in 128 32 8 255; do echo $level >white:kbd_backlight/brightness; sleep 0.3; done

# An animation through "frame": the whole matrix in each system call.
echo 0 >rgb:pixel-1/device/supply_max_microamp
rainbow rgb:pixel-1/device/frame
