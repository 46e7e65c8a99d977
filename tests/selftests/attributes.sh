#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
#
# These tests check the files in each chip's own folder.

# shellcheck source=tests/selftests/lib.sh
. "$(dirname "$0")/lib.sh"

# round_trip FILE GOOD BAD
round_trip() {
	saved=$(cat "$chip/$1")
	# shellcheck disable=SC2064 # The values are those of now.
	trap "put '$chip/$1' '$saved'" EXIT
	put "$chip/$1" "$2"
	for bad in "$3" -1 "" junk "$2 $2"; do
		refuses "$chip/$1" "$bad"
	done
	expect "$chip/$1" "$2"
}

global_current() {
	[ -e "$chip/global_current" ] || skip
	round_trip global_current 17 256
}

gamma() {
	round_trip gamma 1 2
}

white_balance() {
	round_trip white_balance "255 160 128" "255 160 256"
}

budget_limits_the_estimate() {
	[ -e "$chip/supply_max_microamp" ] || skip
	budget=$(cat "$chip/supply_max_microamp")
	[ "$budget" != 0 ] || budget=400000
	round_trip supply_max_microamp "$budget" 4294967296
	[ "$(cat "$chip/supply_microamp")" -le "$budget" ]
}

reset_check_ms() {
	round_trip reset_check_ms 60000 99
}

status_and_counters() {
	expect "$chip/status" ok
	grep -qx '[0-9][0-9]*' "$chip/bus_errors"
	grep -qx '[0-9][0-9]*' "$chip/power_losses"
}

detection_agrees_with_each_led() {
	[ -e "$chip/fault_detect" ] || skip
	refuses "$chip/fault_detect" 0
	put "$chip/fault_detect" 1
	[ "$(cat "$chip"/leds/*/fault | grep -ow short | wc -l)" = "$(wc -w <"$chip/short_dots")" ]
	[ "$(cat "$chip"/leds/*/fault | grep -ow open | wc -l)" = "$(wc -w <"$chip/open_dots")" ]
}

over_temperature() {
	[ -e "$chip/over_temperature" ] || skip
	grep -qx '[01]' "$chip/over_temperature"
}

frame_refuses_too_much() {
	size=$(od -An -v -tx1 "$chip/frame" | wc -w)
	if dd if=/dev/zero of="$chip/frame" bs=$((size + 2)) count=1 2>/dev/null; then
		return 1
	fi
}

only_root_writes() {
	# A udev rule may have given some files to another group.
	[ -z "$(find "$chip/" -maxdepth 3 -type f -group root \( -perm -020 -o -perm -002 \))" ]
}

run_on_each_chip global_current gamma white_balance budget_limits_the_estimate reset_check_ms \
	status_and_counters detection_agrees_with_each_led over_temperature frame_refuses_too_much \
	only_root_writes
