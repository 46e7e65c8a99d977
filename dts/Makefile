# SPDX-License-Identifier: GPL-2.0
#
# "make" compiles every overlay. "make keyboards" writes the keyboards' sources from their tables.

KEYBOARDS := dz60rgb framework-16-ansi
OUT ?= .

dz60rgb_OPTIONS := --chip is31fl3733b
framework-16-ansi_OPTIONS := --chip is31fl3743a --scan-lines 9

.PHONY: all keyboards $(KEYBOARDS)

all: $(patsubst %.dtso,$(OUT)/%.dtbo,$(wildcard *.dtso))

$(OUT)/%.dtbo: %.dtso
	dtc -@ -I dts -O dtb -o $@ $<

keyboards: $(KEYBOARDS)

$(KEYBOARDS): %: %.csv
	{ sed -n 's|^#|//|p' $<; printf '// Written by "make keyboards" from %s.\n\n' $<; \
		../scripts/wiring-to-overlay $($@_OPTIONS) $<; } >$(OUT)/$@.dtso
