# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
#
# Runs a list of tests on each bound chip, with KTAP output. The tests use only
# sysfs, so they suit a real board. They light LEDs, leave alone those that have
# a trigger, and put back what they change.

# shellcheck source=/dev/null
. "$(dirname "$0")/../../kselftest/ktap_helpers.sh"

DRIVER=/sys/bus/i2c/drivers/leds-lumissil

put() {
	echo "$2" >"$1"
}

# expect FILE TEXT
expect() {
	found=$(sed 's/ *$//' "$1")
	[ "$found" = "$2" ] && return
	ktap_print_msg "$1 reads '$found', not '$2'"
	return 1
}

# refuses FILE TEXT
refuses() {
	put "$1" "$2" 2>/dev/null || return 0
	ktap_print_msg "$1 took '$2'"
	return 1
}

skip() {
	exit "$KSFT_SKIP"
}

# Sets $led to an LED of $chip that has dots, no trigger and the file $1, and $max
# to its highest level. The LED gets its state back when the test ends.
borrow_led() {
	for led in "${chip:?}"/leds/*; do
		[ -e "$led/dots" ] || continue
		if [ ! -e "$led/$1" ] || ! grep -q '\[none\]' "$led/trigger"; then
			continue
		fi
		max=$(cat "$led/max_brightness")
		saved_brightness=$(cat "$led/brightness")
		saved_colors=$(cat "$led/multi_intensity" 2>/dev/null || true)
		trap return_led EXIT
		white=$(echo "$saved_colors" | sed "s/[0-9][0-9]*/$max/g")
		[ -z "$white" ] || put "$led/multi_intensity" "$white"
		return
	done
	skip
}

return_led() {
	put "$led/trigger" none
	[ -z "$saved_colors" ] || put "$led/multi_intensity" "$saved_colors"
	put "$led/brightness" "$saved_brightness"
}

# Each argument names a function, which fails at its first failing command.
run_on_each_chip() {
	chips=$(find "$DRIVER/" -maxdepth 1 -name '[0-9]*-*' 2>/dev/null | sort)

	ktap_print_header
	if [ -z "$chips" ] || [ "$(id -u)" != 0 ]; then
		ktap_skip_all "needs root, and a chip bound to leds-lumissil"
		skip
	fi

	ktap_set_plan $(($(echo "$chips" | wc -l) * $#))
	for chip in $chips; do
		for test; do
			(
				set -e
				"$test"
			)
			case $? in
			0) ktap_test_pass "${chip##*/} $test" ;;
			"$KSFT_SKIP") ktap_test_skip "${chip##*/} $test" ;;
			*) ktap_test_fail "${chip##*/} $test" ;;
			esac
		done
	done
	ktap_finished
}
