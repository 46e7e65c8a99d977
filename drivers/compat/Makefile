# SPDX-License-Identifier: GPL-2.0
#
# The compatibility build, included by the top Kbuild. It compiles "core" from its source, then this
# layer, then the driver. Link-time optimisation makes one object of them, without the dead code.

driver := drivers/leds/lumissil
compat := drivers/compat
crates := $(obj)/$(compat)/generated

parts := $(addprefix $(compat)/, module.o generated/inlines.o generated/rust.o) $(driver)/abstractions/helpers.o

obj-m += $(driver)/leds-lumissil.o
$(driver)/leds-lumissil-y := $(parts)
# Kbuild would put the folders into KBUILD_MODNAME.
$(addprefix $(obj)/, $(parts)): modname := leds-lumissil

targets += $(addprefix $(compat)/generated/, bindings.rs libcore.rlib libcompiler_builtins.rlib \
	libmacros.so libpin_init.rlib libkernel.rlib)
clean-files += $(compat)/generated

# Older LED cores have no limit for a colour. It then goes into a field that they leave to the driver.
ifeq ($(shell grep -w max_intensity $(srctree)/include/linux/led-class-multicolor.h),)
ccflags-y += -Dmax_intensity=channel
endif

rust_files = $(sort $(shell find $(addprefix $(src)/, $(1)) -name '*.rs'))
layer_source := $(call rust_files, $(compat)/kernel)
driver_source := $(call rust_files, $(driver))

# The flags, and so all that is compiled with them, change with the kernel and with the compiler.
filechk_rustflags = RUSTC='$(RUSTC)' $(CONFIG_SHELL) $(src)/$(compat)/rustflags \
	$(objtree)/include/config/auto.conf $(abspath $(crates))

$(crates)/flags: FORCE
	$(call filechk,rustflags)

# libclang gets only the flags that decide what the headers mean, as the others may be GCC's own.
bindgen_target := $(if $(CONFIG_ARM64),aarch64-linux-gnu,$(if $(CONFIG_ARM),arm-linux-gnueabi,x86_64-linux-gnu))
bindgen_c_flags = --target=$(bindgen_target) -w -fno-builtin -D__BINDGEN__ -DMODULE \
	-Wp,-MMD,$(depfile) $(NOSTDINC_FLAGS) $(LINUXINCLUDE) -include $(srctree)/include/linux/compiler_types.h \
	$(filter -D% -U% -I% -O% -std=% -fms-% -fshort-wchar -funsigned-char, $(_c_flags)) $(modname_flags)
bindgen_names = $(sort $(shell sed -n 's/bindings::/\n&/gp' $(layer_source) $(driver_source) | \
	sed -nE 's/^bindings::(\w+).*/\1/p'))

quiet_cmd_compat_bindgen = BINDGEN $@
      cmd_compat_bindgen = $(BINDGEN) $(abspath $<) -o $@ --wrap-static-fns-path $(crates)/inlines \
	$(shell sed -n "/^-/s/[^ ]\+/'&'/gp" $(src)/$(compat)/bindgen_parameters) \
	$(addprefix --allowlist-item=, $(bindgen_names)) -- $(bindgen_c_flags)

$(crates)/bindings.rs: $(src)/$(compat)/bindings.h $(src)/$(compat)/bindgen_parameters $(crates)/flags FORCE
	$(call if_changed_dep,compat_bindgen)

$(crates)/inlines.c: $(crates)/bindings.rs ;
CFLAGS_$(compat)/generated/inlines.o := -Wno-missing-prototypes -Wno-missing-declarations

compat_rustc = $(if $(own_code),$(RUSTC_OR_CLIPPY) $(lints) $(KRUSTFLAGS),$(RUSTC) --cap-lints=allow) \
	@$(crates)/flags --sysroot=/dev/null -L $(crates) --out-dir $(crates)
own_code := y
lints = --edition=2021 -Aunknown_lints -Astable_features -Wmissing_docs \
	$(filter -A% -W% -Dunsafe_op_in_unsafe_fn, $(rust_common_flags)) -Aclippy::precedence

# The libraries hold only bitcode, as all machine code is made in the last step.
quiet_cmd_compat_rlib = $(RUSTC_OR_CLIPPY_QUIET) $@
      cmd_compat_rlib = COMPAT_BINDINGS=$(abspath $(crates)/bindings.rs) $(compat_rustc) $(crate_flags) \
	-Clinker-plugin-lto --crate-type rlib --crate-name $(patsubst lib%.rlib,%,$(notdir $@)) $<

core_source := $(or $(RUST_LIB_SRC),$(shell $(RUSTC) --print sysroot 2>/dev/null)/lib/rustlib/src/rust/library)/core

$(crates)/libcore.rlib: private own_code :=
$(crates)/libcore.rlib: private crate_flags = --cfg no_fp_fmt_parse \
	--edition=$(shell sed -n 's/^edition = "\(.*\)"/\1/p' $(core_source)/Cargo.toml)
$(crates)/libcore.rlib: $(core_source)/src/lib.rs $(crates)/flags FORCE
	+$(call if_changed,compat_rlib)

$(crates)/libcompiler_builtins.rlib: $(src)/$(compat)/compiler_builtins.rs $(crates)/libcore.rlib FORCE
	+$(call if_changed,compat_rlib)

$(crates)/libpin_init.rlib: $(src)/$(compat)/pin_init.rs $(crates)/libcompiler_builtins.rlib FORCE
	+$(call if_changed,compat_rlib)

quiet_cmd_compat_macros = $(RUSTC_OR_CLIPPY_QUIET) $@
      cmd_compat_macros = $(RUSTC_OR_CLIPPY) $(lints) $(KRUSTFLAGS) -Clinker=$(lastword $(HOSTCC)) \
	--crate-type proc-macro --extern proc_macro --out-dir $(crates) $<

$(crates)/libmacros.so: $(src)/$(compat)/macros.rs $(crates)/flags FORCE
	+$(call if_changed,compat_macros)

$(crates)/libkernel.rlib: private crate_flags := --extern macros --extern pin_init
$(crates)/libkernel.rlib: $(src)/$(compat)/kernel/lib.rs $(layer_source) $(crates)/bindings.rs \
		$(crates)/libmacros.so $(crates)/libpin_init.rlib FORCE
	+$(call if_changed,compat_rlib)

# Through an archive, because from a newer rustc --emit=obj gives the driver's crate alone.
quiet_cmd_compat_driver = $(RUSTC_OR_CLIPPY_QUIET) [M] $@
      cmd_compat_driver = $(compat_rustc) -Zcrate-attr=no_std -Zcrate-attr='feature(used_with_arg)' \
	--extern kernel --extern pin_init --crate-type staticlib -Clto=fat $<; \
	$(LD) $(KBUILD_LDFLAGS) -r --undefined=shim_load -o $@ $(crates)/libleds_lumissil.a $(cmd_objtool)

$(crates)/rust.o: $(src)/$(driver)/leds_lumissil.rs $(driver_source) $(crates)/libkernel.rlib FORCE
	+$(call if_changed,compat_driver)
