# SPDX-License-Identifier: GPL-2.0

# The kernel to build for. Yocto calls it KERNEL_SRC. If the kernel was built outside its source, O or
# KBUILD_OUTPUT names the folder that has its configuration. As for the kernel, O counts only on the
# command line.
kernel_output := $(abspath $(if $(filter command,$(origin O)),$(O),$(KBUILD_OUTPUT)))
KDIR ?= $(or $(KERNEL_SRC),$(kernel_output),/lib/modules/$(shell uname -r)/build)
configured := $(or $(kernel_output),$(KDIR))

TOOLCHAIN := scripts/toolchain/run

# $(call kernel,DEFAULT) is the row of scripts/kernel/list that KERNEL= picks.
kernel = '$(patsubst native,arm64,$(or $(KERNEL),$(1)))'

# The parts of "make test-ports". Each of those in PORT_KERNELS runs all boot tests on that kernel. They
# take longest, so they come last, and they begin with the kernels that differ most from those of "make test".
PORT_GROUPS := packages pi-zero own-kernels vendor
PORT_KERNELS := debian-stable-armhf arm debian-6.18 debian-6.1 arm64-compat debian-backports debian-stable
parts = $(or $(PART),$(PORT_GROUPS) $(PORT_KERNELS))
unknown_parts = $(filter-out $(PORT_GROUPS) $(PORT_KERNELS),$(parts))

.PHONY: modules modules_install clean help module demo shell test test-ports stress bench lint docs dist deb packages

# These two use this machine's own compilers. Kbuild checks the kernel too, but it does not get that far
# without headers. The settings go into the environment, so that the caller's variables override them.
modules modules_install:
	@said=$$(scripts/check-kernel '$(configured)' $@ 2>&1 >/dev/null) || { echo "$$said" >&2; exit 1; }
	@env $$(scripts/check-kernel '$(configured)' modules_install) \
		$(MAKE) -C '$(KDIR)' $(if $(kernel_output),O='$(kernel_output)') M='$(CURDIR)' $@

clean:
	rm -rf build drivers/compat/generated
	find . -name .git -prune -o -type f \( -name '*.o' -o -name '*.ko' -o -name '*.mod' -o -name '*.mod.c' \
		-o -name '.*.cmd' -o -name '.*.d' -o -name modules.order -o -name Module.symvers \) -exec rm -f {} +

help:
	@echo 'For your own kernel, with your own compilers:'
	@echo '  make                  build leds-lumissil.ko for the running kernel, or for KDIR=<headers>'
	@echo '                        LUMISSIL_BUILD=native or compat overrides the choice of a build'
	@echo '  make modules_install  install it'
	@echo '  make dist, make deb   a source tarball, a DKMS package that is all source, in build/'
	@echo 'With the project'\''s own toolchain and kernels, which are set up on first use:'
	@echo '  make demo        play a tour on simulated chips'
	@echo '  make shell       a prompt on the same board, or on BOARD=<a name in dts/, or an overlay>'
	@echo '  make packages    the driver for ARM boards, with no Rust there, the command lumissil, and the release'
	@echo '                   tarball for image builders, in build/packages/'
	@echo '  make test        all tests; ONLY=<word> picks boot tests, SEED=<n> reseeds'
	@echo '  make stress      the long fault and race tests'
	@echo '  make test-ports  the other kernels and machines, the package, and in-tree builds; PART=<name> picks one of'
	@echo '                   $(PORT_GROUPS)'
	@echo '                   $(PORT_KERNELS)'
	@echo '  make bench       the benchmark'
	@echo '  make lint        formatters, linters and the binding check'
	@echo '  make docs        the manual, in build/docs/'
	@echo '  make module      build/arm64/Image and build/arm64/leds-lumissil.ko'
	@echo 'For demo, shell and module, KERNEL= picks "native" or a name in scripts/kernel/list.'

module:
	@$(TOOLCHAIN) --for $(call kernel,arm64) scripts/internal/build-module $(call kernel,arm64)

demo shell: RUN = $(TOOLCHAIN) --for $(call kernel,debian-stable) scripts/internal/run-demo $@ $(call kernel,debian-stable)
demo:
	@$(RUN)

# The toolchain sees only the checkout, so a user's own overlay is copied there.
shell: export OWN_BOARD = $(BOARD)
shell:
	@if [ -f "$$OWN_BOARD" ]; then copy=build/board/$${OWN_BOARD##*/}; \
		[ "$$OWN_BOARD" -ef "$$copy" ] || install -D -m 644 "$$OWN_BOARD" "$$copy" || exit; OWN_BOARD=$$copy; fi; \
		$(RUN) $${OWN_BOARD:+"$$OWN_BOARD"}

test:
	@$(TOOLCHAIN) scripts/internal/run-tests quick $(ONLY)

stress:
	@$(TOOLCHAIN) scripts/internal/run-tests stress

test-ports: $(if $(filter packages,$(parts)),packages)
	$(if $(unknown_parts),$(error There is no part "$(unknown_parts)"; use one of: $(PORT_GROUPS) $(PORT_KERNELS)))
	@$(if $(filter packages,$(parts)),tests/install/on-debian)
	@$(TOOLCHAIN) scripts/internal/run-tests ports $(parts)

bench:
	@$(TOOLCHAIN) scripts/internal/run-bench

lint:
	@$(TOOLCHAIN) scripts/internal/lint

docs:
	@$(TOOLCHAIN) scripts/internal/build-docs

dist:
	@scripts/packaging/make-tarball

deb:
	@scripts/packaging/make-deb

packages:
	@$(TOOLCHAIN) sh -c 'for arch in arm64 armhf armel; do scripts/packaging/make-deb $$arch || exit; done'
	@$(TOOLCHAIN) sh -c 'for arch in arm64 armhf amd64; do scripts/packaging/make-tools-deb $$arch || exit; done'
	@$(TOOLCHAIN) scripts/packaging/make-release
