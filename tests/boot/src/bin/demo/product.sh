# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# The last step of "make demo", in the form of tour.sh.

# With dtoverlay=scroll-phat-hd, each LED is named after its place. The command "lumissil" draws on them.
lumissil list
lumissil text --speed 25 "Linux LEDs"
lumissil text 21°C
