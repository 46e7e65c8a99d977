# SPDX-License-Identifier: GPL-2.0
#
# "make" compiles every overlay, and "make NAME.dtbo" compiles one. The overlay of a product or a
# keyboard is generated from its table first. "make NAME", "make products" and "make keyboards" only do
# that step, and write NAME.dtso. All files go into this folder, or into OUT if that is set.

names = $(basename $(notdir $(wildcard $(1))))

PRODUCTS := $(call names,products/*.csv)
KEYBOARDS := $(call names,keyboards/*.csv)
TABLES := $(PRODUCTS) $(KEYBOARDS)
# A file of the user's own in this folder takes priority over an example with the same name.
OWN := $(filter-out $(TABLES),$(call names,*.dtso))
EXAMPLES := $(filter-out $(OWN),$(call names,examples/*.dtso))
GENERATOR := Makefile $(wildcard ../scripts/wiring/*.py)
OUT ?= .

compile = dtc -@ -I dts -O dtb -o $@ $<
# NAME_OPTIONS adds to the options in a table.
generate = { sed -n 's|^\#|//|p' $<; printf '// Written from $(<F).\n\n'; \
	../scripts/wiring-to-overlay $($*_OPTIONS) $<; } >$@

.PHONY: all products keyboards $(TABLES)
.DELETE_ON_ERROR:

all: $(patsubst %,$(OUT)/%.dtbo,$(TABLES) $(EXAMPLES) $(OWN))
products: $(PRODUCTS)
keyboards: $(KEYBOARDS)
$(TABLES): %: $(OUT)/%.dtso

$(TABLES:%=$(OUT)/%.dtbo): %.dtbo: %.dtso
	$(compile)

$(EXAMPLES:%=$(OUT)/%.dtbo): $(OUT)/%.dtbo: examples/%.dtso
	$(compile)

$(OUT)/%.dtbo: %.dtso
	$(compile)

$(OUT)/%.dtso: products/%.csv $(GENERATOR)
	$(generate)

$(OUT)/%.dtso: keyboards/%.csv $(GENERATOR)
	$(generate)
