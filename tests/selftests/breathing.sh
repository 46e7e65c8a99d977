#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
#
# These tests check hardware breathing. Their times suit every PWM frequency.

# shellcheck source=tests/selftests/lib.sh
. "$(dirname "$0")/lib.sh"

borrow_breathing_led() {
	borrow_led breathing
	grep -qw pattern "$led/trigger" || skip
	put "$led/trigger" pattern
}

rounded_times_read_back() {
	borrow_breathing_led
	put "$led/hw_pattern" "0 4000 $max 0 $max 4000 0 4000"
	expect "$led/breathing" 1
	grep -qxE "0 (3360|4480) $max 0 $max \\1 0 \\1 ?" "$led/hw_pattern"
}

square_wave_is_refused() {
	borrow_breathing_led
	refuses "$led/hw_pattern" "0 500 0 0 $max 500 $max 0"
	expect "$led/breathing" 0
}

counted_pattern_comes_to_rest() {
	borrow_breathing_led
	put "$led/repeat" 1
	# The chip's shortest time cannot be read from sysfs, so the possible values are tried in
	# turn.
	for step in 210 1680; do
		put "$led/hw_pattern" "$max $step 0 $step 0 $step" 2>/dev/null && break
	done
	expect "$led/breathing" 1
	for _ in $(seq 10); do
		[ "$(cat "$led/breathing")" = 0 ] || sleep 1
	done
	expect "$led/breathing" 0
	expect "$led/brightness" "$max"
}

run_on_each_chip rounded_times_read_back square_wave_is_refused counted_pattern_comes_to_rest
