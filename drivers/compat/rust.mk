# SPDX-License-Identifier: GPL-2.0
#
# Usage: make -f drivers/compat/rust.mk config=AUTO.CONF out=FOLDER [LD=... NM=... OBJCOPY=...]
#
# Compiles the Rust half: "core" from its source, then this layer, then the driver. Link-time
# optimisation joins them into one object, without the unused code. All that it needs of a kernel is
# the options in AUTO.CONF. It writes rust.o_shipped and glue.h to FOLDER.

compat := $(abspath $(dir $(lastword $(MAKEFILE_LIST))))
top := $(abspath $(compat)/../..)
driver := $(top)/drivers/leds/lumissil

# Kbuild sets all of these.
RUSTC ?= rustc
RUSTC_OR_CLIPPY ?= $(RUSTC)
HOSTCC ?= gcc
NM ?= nm
OBJCOPY ?= objcopy
export RUSTC_BOOTSTRAP := 1

say = @$(if $(findstring s,$(firstword -$(MAKEFLAGS))),:,printf '  RUSTC   %s\n' $(notdir $@));
rust_files = $(shell find $(1) -name '*.rs')
core := $(or $(RUST_LIB_SRC),$(shell $(RUSTC) --print sysroot)/lib/rustlib/src/rust/library)/core

# The build paths are left out of the object, so that it is the same wherever it is compiled.
for_target = @$(out)/flags --sysroot=/dev/null -L $(out) --out-dir $(out) \
	--remap-path-prefix=$(top)/= --remap-path-prefix=$(core)=core
own = $(RUSTC_OR_CLIPPY) --edition=2021 -Aunknown_lints -Astable_features -Wmissing_docs \
	$(filter -A% -W% -Dunsafe_op_in_unsafe_fn, $(rust_common_flags)) -Aclippy::precedence $(KRUSTFLAGS)
for_host = -Clinker=$(lastword $(HOSTCC)) --out-dir $(out)
# The libraries hold only bitcode, as all machine code is made in the last step.
as_library = $(for_target) -Clinker-plugin-lto --crate-type rlib --crate-name $(patsubst lib%.rlib,%,$(notdir $@))
replace_if_changed = cmp -s $@.new $@ && rm $@.new || mv $@.new $@

.PHONY: all FORCE
.DELETE_ON_ERROR:

all: $(out)/rust.o_shipped $(out)/glue.h
	@:

$(out)/flags: FORCE
	@mkdir -p $(out)
	@RUSTC='$(RUSTC)' sh $(compat)/rustflags $(config) $(abspath $(out)) >$@.new
	@$(replace_if_changed)

$(out)/command: $(out)/flags FORCE
	@echo '$(own)' | cat - $< $(compat)/rust.mk $(compat)/short-names >$@.new
	@$(replace_if_changed)

$(out)/libcore.rlib: $(out)/flags $(compat)/rust.mk
	$(say)$(RUSTC) --cap-lints=allow $(as_library) --cfg no_fp_fmt_parse --cfg 'feature="optimize_for_size"' \
		--edition=$$(sed -n 's/^edition = "\(.*\)"/\1/p' $(core)/Cargo.toml) $(core)/src/lib.rs

$(out)/libcompiler_builtins.rlib: $(compat)/compiler_builtins.rs $(out)/libcore.rlib $(out)/command
	$(say)$(own) $(as_library) $<

$(out)/libpin_init.rlib: $(compat)/pin_init.rs $(out)/libcompiler_builtins.rlib
	$(say)$(own) $(as_library) $<

$(out)/libmacros.so: $(compat)/macros.rs $(out)/command
	$(say)$(own) $(for_host) --crate-type proc-macro --extern proc_macro $<

$(out)/libkernel.rlib: $(compat)/kernel/lib.rs $(call rust_files,$(compat)/kernel) $(out)/libmacros.so $(out)/libpin_init.rlib
	$(say)$(own) $(as_library) --extern macros --extern pin_init $<

# This builds an archive and links that, because with a newer rustc, --emit=obj gives only the
# driver's own crate.
$(out)/rust.o_shipped: $(driver)/leds_lumissil.rs $(call rust_files,$(driver)) $(out)/libkernel.rlib
	$(say)$(own) $(for_target) -Zcrate-attr=no_std -Zcrate-attr='feature(used_with_arg)' \
		--extern kernel --extern pin_init --crate-type staticlib -Clto=fat $<
	@$(LD) $(KBUILD_LDFLAGS) -r --undefined=shim_load -o $@ $(out)/libleds_lumissil.a
	@NM='$(NM)' OBJCOPY='$(OBJCOPY)' sh $(compat)/short-names $@

$(out)/translate: $(compat)/translate.rs $(out)/command
	$(say)$(own) $(for_host) $<

$(out)/glue.h: $(out)/translate $(compat)/kernel/bindings.rs $(driver)/abstractions/helpers.rs
	@$^ >$@
