# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034 # The variables are for the scripts that source this.
#
# Finds the test kernels. Source it in place of scripts/internal/lib.sh.

# shellcheck source=scripts/internal/lib.sh
source "$(dirname "${BASH_SOURCE[0]}")/../internal/lib.sh"

# The series that the native build is written for. The point release is whatever the mirror serves.
native_series=${NATIVE_SERIES:-7.3}

# The status of a script that fetches a kernel, once the mirror no longer has it.
series_is_gone=3

# Sets $machine, $from, $which and $build from a row of the list.
look_up_kernel() {
	local list=$top/scripts/kernel/list
	read -r _ machine from which build < <(entries "$list" | awk -v name="${1:-}" '$1 == name') ||
		die "there is no kernel called '${1:-}'; use one of: native $(entries "$list" | cut -d' ' -f1 | xargs)"
}

# Prints the prefix of the compiler for a machine.
triple_of() {
	case $1 in
	arm64) echo aarch64-linux-gnu ;;
	armhf | armel) echo arm-linux-gnueabihf ;;
	amd64) echo x86_64-linux-gnu ;;
	esac
}

# Prints the lines of a .kernelvariables, from which Debian's Kbuild takes the compiler. The toolchain
# has one GCC for each machine.
name_gcc() {
	printf '%s\n' "override CROSS_COMPILE = $(triple_of "$1")-" "CC = \$(CROSS_COMPILE)gcc-14"
}

# Prints the name of the compiled Rust half that suits the kernel that was looked up.
rust_half() {
	[[ $which == *-vendor ]] && echo arm64-scs || echo "$machine"
}

# Prints the KDIR of the kernel that was looked up, which is first built or fetched.
kernel_tree() {
	if [[ $from == ours ]]; then
		"$top/scripts/kernel/build" "$which"
	elif [[ $which == *@* ]]; then
		"$top/scripts/kernel/debian-series" "$from" "$machine" "${which%@*}" "${which#*@}"
	else
		"$top/scripts/kernel/debian" "$from" "$machine" "$which"
	fi
}

# Succeeds if our own kernels can be built, and fails if the mirror no longer has their series. Any
# other error ends the script.
has_native_source() {
	local status=0
	"$top/scripts/kernel/source" >/dev/null || status=$?
	((status == 0 || status == series_is_gone)) || die "could not fetch the kernel's source"
	((status == 0))
}

# Like has_native_source, for the Debian kernel that was looked up.
is_on_mirror() {
	local status=0
	kernel_tree >/dev/null || status=$?
	((status == 0 || status == series_is_gone)) || die "could not fetch $which from $from"
	((status == 0))
}

# gone WHAT
gone() {
	say "The mirror no longer has $1"
	exit "$series_is_gone"
}

# open_mirror SUITE [MACHINE [deb-src]]
#
# Reads the package lists of one suite afresh, for mirror(). They go when the shell ends.
open_mirror() {
	mirror_state=$(mktemp -d)
	trap 'rm -rf "$mirror_state"' EXIT
	mkdir -p "$mirror_state/lists/partial"
	sed -n "s/ trixie main/ $1 main/${3:+; T; p; s/^deb /$3 /}; T; p" /etc/apt/sources.list >"$mirror_state/sources.list"
	mirror_machines=$(dpkg --print-architecture)${2:+,$2}
	mirror apt-get -qq update --error-on=any 2>"$mirror_state/errors" >&2 && return
	cat "$mirror_state/errors" >&2
	! grep -q 'does not have a Release file' "$mirror_state/errors" || gone "$1"
	die "could not read the package lists of $1"
}

# mirror apt-get|apt-cache ARGUMENT...
mirror() {
	"$1" -o Dir::Etc::sourcelist="$mirror_state/sources.list" -o Dir::State::lists="$mirror_state/lists" \
		-o Dir::State::status=/dev/null -o Dir::Cache="$mirror_state" -o APT::Sandbox::User="$(id -un)" \
		-o APT::Architectures="$mirror_machines" -o Acquire::Languages=none -o Acquire::Retries=3 "${@:2}"
}

# mirror_field FIELD PACKAGE
mirror_field() {
	{ mirror apt-cache show --no-all-versions "$2" 2>/dev/null || true; } | sed -n "s/^$1: //p"
}

# Prints the releases of a series and a flavour that the mirror lists, newest first.
# releases_of SERIES FLAVOUR
releases_of() {
	mirror apt-cache pkgnames "linux-image-$1." | sed -nE "s/^linux-image-([^-]+(-[0-9]+)?-$2)$/\1/p" | sort -Vr
}

# Prints the kernel packages that a package depends on. If it offers two, the first is the signed
# one.
parts_of() {
	mirror_field Depends "$1:$machine" | tr , '\n' | awk '$1 ~ /^linux-[a-z]+-[0-9]/ { print $1 }'
}

# link_kernel RELEASE
#
# Makes the links "image" and "modules" to the kernel that is unpacked in the current folder.
link_kernel() {
	ln -sfn "$(find . -path "*/lib/modules/$1/kernel" -print -quit)" modules
	ln -sf "$(find . -type f -name 'vmlinuz*' -print -quit)" image
}

# unpack_packages FOLDER PACKAGE...
unpack_packages() {
	local downloads=$1/downloads package
	rm -rf "$downloads"
	mkdir -p "$downloads"
	(cd "$downloads" && mirror apt-get -qq download "${@:2}") || return
	for package in "$downloads"/*.deb; do
		dpkg-deb -x "$package" "$1" || die "could not unpack $package"
	done
	rm -r "$downloads"
}

# unpack_source SERIES FOLDER [MEMBER...]
unpack_source() {
	local name=linux-source-$1 folder=$2
	shift 2
	unpack_packages "$folder/.package" "$name"
	tar -x --strip-components=1 --no-same-owner -I 'xz -T0' -f "$folder/.package/usr/src/$name.tar.xz" \
		-C "$folder" "${@/#/$name/}"
	rm -r "$folder/.package"
}
