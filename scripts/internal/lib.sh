# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# Shared by the project's own scripts. Source it; do not run it.

top=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd -P)
cache=${LUMISSIL_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/leds-lumissil}
export top cache

# Progress goes to stderr, because several scripts print their result on stdout.
say() {
	printf '==> %s\n' "$*" >&2
}

die() {
	printf '%s: %s\n' "${0##*/}" "$*" >&2
	exit 1
}

# Prints a file without its comments and empty lines.
entries() {
	sed -E 's/[[:space:]]*#.*//; /^$/d' "$@"
}

# Shortens stdin to a cache key.
digest() {
	sha256sum | cut -c1-12
}

# once DIR COMMAND...
#
# Runs COMMAND unless it has already completed DIR. An interrupted run leaves no stamp file, so the
# next call runs COMMAND again. The lock makes a second caller wait for the first.
once() {
	local dir=$1
	shift
	[[ -e $dir/.complete ]] && return
	mkdir -p "$dir"
	(
		flock 9
		[[ -e $dir/.complete ]] && exit
		"$@" >&2 9>&-
		touch "$dir/.complete"
	) 9>"$dir.lock"
}

# copy_source FOLDER PATH...
#
# Updates a copy of a part of the checkout, in which a module is then built. Kbuild before 6.13 can
# put a module's objects only beside its source. The objects in FOLDER stay, and no object is
# copied.
copy_source() {
	mkdir -p "$1"
	(cd "$top" && rsync -rlpR --checksum --delete --exclude-from=<(entries .gitignore) "${@:2}" "$1/")
}

# Prints a folder as an initramfs. The kernel unpacks several that are joined end to end.
pack_initramfs() {
	(cd "$1" && find . -mindepth 1 | cpio --quiet -o -H newc -R 0:0)
}
