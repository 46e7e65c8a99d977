# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# These functions are shared by the scripts that make packages. Source this file in place of
# scripts/internal/lib.sh. finish_package reads $arch.

# shellcheck source=scripts/internal/lib.sh
source "$(dirname "${BASH_SOURCE[0]}")/../internal/lib.sh"

here=$top/scripts/packaging
version=$(sed -n 's/^PACKAGE_VERSION=//p' "$here/dkms.conf")
# The day of this version, so that a package is the same whenever it is made.
export SOURCE_DATE_EPOCH=${SOURCE_DATE_EPOCH:-$(date -ud 2026-12-31 +%s)}

# Sets $stage to a folder that stands for the system's root.
begin_package() {
	stage=$(mktemp -d)
	trap 'rm -rf "$stage"' EXIT
	umask 022
	mkdir "$stage/DEBIAN"
}

# finish_package PACKAGE SED-SCRIPT CONTROL-FILE...
#
# Packs $stage, and prints the package's path.
finish_package() {
	local file size
	size=$(find "$stage/usr" -type f -printf '%s\n' | awk '{ sum += int(($1 + 1023) / 1024) } END { print sum }')
	for file in "${@:3}"; do
		sed "/^# SPDX/d; s/@VERSION@/$version/; s/@ARCH@/${arch:?}/; s/@SIZE@/$size/; $2" "$file" >"$stage/DEBIAN/${file##*/}"
	done
	find "$stage/DEBIAN" -type f ! -name control -exec chmod 755 {} +
	chmod -R u=rwX,go=rX,a-s "$stage"
	find "$stage" -exec touch -h -d "@$SOURCE_DATE_EPOCH" {} +

	mkdir -p "${1%/*}"
	# Older versions are removed, because the manual's commands would install all that they
	# find.
	rm -f "${1%_*_*}"_*_"$arch".deb
	dpkg-deb --root-owner-group --build "$stage" "$1" >&2
	echo "$1"
}
