#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
#
# These tests check the LED class files of each chip's LEDs.

# shellcheck source=tests/selftests/lib.sh
. "$(dirname "$0")/lib.sh"

dots_are_spelled_and_unique() {
	dots=$(cat "$chip"/leds/*/dots | tr ' ' '\n')
	[ -z "$(echo "$dots" | sort | uniq -d)" ]
	[ "$(echo "$dots" | grep -cvE '^(sw[0-9]+-cs[0-9]+|c[0-9]+-[0-9]+|out[0-9]+)$')" = 0 ]
}

brightness_clamps() {
	borrow_led brightness
	put "$led/brightness" 1
	expect "$led/brightness" 1
	put "$led/brightness" $((max + 1))
	expect "$led/brightness" "$max"
}

each_colour_has_a_dot() {
	borrow_led multi_index
	[ "$(wc -w <"$led/dots")" = "$(wc -w <"$led/multi_index")" ]
	[ ! -e "$led/fault" ] || [ "$(wc -w <"$led/fault")" = "$(wc -w <"$led/multi_index")" ]
}

leaving_a_trigger_switches_off() {
	borrow_led brightness
	grep -qw timer "$led/trigger" || skip
	put "$led/brightness" "$max"
	put "$led/trigger" timer
	put "$led/delay_off" 0
	put "$led/trigger" none
	expect "$led/brightness" 0
}

frame_shows_a_class_write() {
	borrow_led brightness
	put "$led/brightness" 0
	dark=$(od -An -v -tx1 "$chip/frame")
	put "$led/brightness" "$max"
	[ "$(od -An -v -tx1 "$chip/frame")" != "$dark" ]
}

run_on_each_chip dots_are_spelled_and_unique brightness_clamps each_colour_has_a_dot \
	leaving_a_trigger_switches_off frame_shows_a_class_write
