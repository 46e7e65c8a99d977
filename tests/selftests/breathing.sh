#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
#
# These tests check hw_pattern. They suit every chip and every PWM frequency.

# shellcheck source=tests/selftests/lib.sh
. "$(dirname "$0")/lib.sh"

borrow_breathing_led() {
	borrow_led "${1:-breathing}"
	grep -qw pattern "$led/trigger" || skip
	put "$led/trigger" pattern
}

# expect_rest BRIGHTNESS
expect_rest() {
	for _ in $(seq 10); do
		[ "$(cat "$led/breathing")" = 0 ] || sleep 1
	done
	expect "$led/breathing" 0
	expect "$led/pattern_source" none
	expect "$led/brightness" "$1"
}

times_read_back() {
	borrow_breathing_led
	put "$led/hw_pattern" "0 4000 $max 0 $max 4000 0 4000"
	expect "$led/breathing" 1
	grep -qxE 'engine|timer' "$led/pattern_source"
	grep -qxE "0 (3360|4000|4480) $max 0 $max \\1 0 \\1 ?" "$led/hw_pattern"
}

square_wave_plays_on_the_timer() {
	borrow_breathing_led
	put "$led/hw_pattern" "0 500 0 0 $max 500 $max 0"
	expect "$led/pattern_source" timer
}

two_levels_play_on_the_timer() {
	borrow_breathing_led
	put "$led/hw_pattern" "$((max / 4)) 1680 $((max / 2)) 1680"
	expect "$led/pattern_source" timer
}

# Its player depends on the chip, and on the light of the other LEDs.
dimmed_breath_rests_at_its_peak() {
	borrow_breathing_led
	put "$led/repeat" 1
	put "$led/hw_pattern" "$((max / 4)) 420 0 210 0 420"
	expect "$led/breathing" 1
	expect_rest $((max / 4))
}

mixed_colour_plays_on_the_timer() {
	borrow_breathing_led multi_intensity
	put "$led/hw_pattern" "0 1680 $max 1680 0 1680"
	put "$led/multi_intensity" "$(sed "s/^[0-9]*/$((max / 3))/" "$led/multi_intensity")"
	# The driver moves the pattern after the write has returned.
	for _ in $(seq 10); do
		grep -q timer "$led/pattern_source" || sleep 1
	done
	expect "$led/pattern_source" timer
	expect "$led/breathing" 1
}

nonsense_is_refused() {
	borrow_breathing_led
	refuses "$led/hw_pattern" "$max 500 $max 500"
	refuses "$led/hw_pattern" "0 500 $max 500 0 500 $max 500"
	expect "$led/breathing" 0
	expect "$led/pattern_source" none
}

counted_pattern_comes_to_rest() {
	borrow_breathing_led
	put "$led/repeat" 1
	put "$led/hw_pattern" "$max 420 0 210 0 420"
	expect "$led/breathing" 1
	expect_rest "$max"
}

fade_stays_at_its_final_level() {
	borrow_breathing_led
	put "$led/hw_pattern" "$max 420 $((max / 2)) 0"
	expect_rest $((max / 2))
}

run_on_each_chip times_read_back square_wave_plays_on_the_timer two_levels_play_on_the_timer \
	mixed_colour_plays_on_the_timer nonsense_is_refused counted_pattern_comes_to_rest \
	dimmed_breath_rests_at_its_peak fade_stays_at_its_final_level
