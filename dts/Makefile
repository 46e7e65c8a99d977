# SPDX-License-Identifier: GPL-2.0
#
# "make" compiles every overlay. "make examples", "make products" and "make keyboards" only write
# their sources. All goes here or into OUT, where NAME.dtbo, NAME.dtso and NAME.csv are targets too.

names = $(basename $(notdir $(wildcard $(1))))

EXAMPLES := $(call names,examples/*.dtso)
PRODUCTS := $(call names,products/*.csv)
KEYBOARDS := $(call names,keyboards/*.csv)
SHIPPED := $(EXAMPLES) $(PRODUCTS) $(KEYBOARDS)
OWN := $(filter-out $(SHIPPED),$(call names,*.dtso))
GENERATOR := Makefile $(wildcard ../scripts/wiring/*.py)
OUT ?= .

compile = dtc -@ -I dts -O dtb -o $@ $<
# NAME_OPTIONS adds to the options in a table.
generate = { sed -n 's|^\#|//|p' $<; printf '// Written from $(<F).\n\n'; \
	../scripts/wiring-to-overlay $($*_OPTIONS) $<; } >$@

.PHONY: all examples products keyboards $(SHIPPED)
.DELETE_ON_ERROR:

all: $(patsubst %,$(OUT)/%.dtbo,$(SHIPPED) $(OWN))
examples: $(EXAMPLES)
products: $(PRODUCTS)
keyboards: $(KEYBOARDS)
$(SHIPPED): %: $(OUT)/%.dtso

$(SHIPPED:%=$(OUT)/%.dtbo): %.dtbo: %.dtso
	$(compile)

$(OUT)/%.dtbo: %.dtso
	$(compile)

$(OUT)/%.dtso: examples/%.dtso
	cp $< $@

$(OUT)/%.dtso: products/%.csv $(GENERATOR)
	$(generate)

$(OUT)/%.dtso: keyboards/%.csv $(GENERATOR)
	$(generate)

$(OUT)/%.csv: products/%.csv
	cp $< $@

$(OUT)/%.csv: keyboards/%.csv
	cp $< $@
