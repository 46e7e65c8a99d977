# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# These functions do the steps that need root on the host. Source this file after
# scripts/internal/lib.sh.

# as_root REASON COMMAND...
as_root() {
	local reason=$1
	shift
	((EUID == 0)) && { "$@"; return; }
	command -v sudo >/dev/null || die "root is needed to $reason, and sudo is not installed"
	say "Using sudo to $reason"
	sudo --preserve-env=http_proxy,https_proxy,no_proxy "$@"
}

install_on_host() {
	command -v apt-get >/dev/null || die "install these first: $*"
	# A broken third-party source fails the update but does not matter to these packages.
	as_root "refresh the package lists" apt-get update -qq >&2 || true
	as_root "install $*" env DEBIAN_FRONTEND=noninteractive \
		apt-get install -y -qq --no-install-recommends "$@" >&2
}

# Prints the host's own Debian mirror. An Ubuntu host has none.
host_mirror() {
	local own
	# shellcheck disable=SC2016 # $(REPO_URI) is apt's syntax.
	own=$(apt-get indextargets --format '$(REPO_URI)' 'Origin: Debian' 'Label: Debian' |
		grep -m1 '^http' || true)
	echo "${DEBIAN_MIRROR:-$own}"
}

# bootstrap_debian MMDEBSTRAP-OPTION...
#
# Makes a minimal Debian 13 that can install from backports, and writes it to stdout.
bootstrap_debian() {
	local keyring=${DEBIAN_KEYRING:-/usr/share/keyrings/debian-archive-keyring.gpg}
	local url option apt_options=() sources=()

	if ! command -v mmdebstrap >/dev/null || [[ ! -e $keyring ]]; then
		install_on_host mmdebstrap debian-archive-keyring
	fi
	url=$(host_mirror)
	if [[ -n $url ]]; then
		# The host's keyring may not exist within the root, which has its own.
		# shellcheck disable=SC2016 # The hook's own shell expands this.
		sources=("deb [signed-by=$keyring] $url trixie"{,-backports}" main"
			'--customize-hook=sed -i "s/\[signed-by=[^]]*\] //" "$1/etc/apt/sources.list"')
	else
		# Leave the choice to mmdebstrap, and add the backports of the mirror that it picks.
		# shellcheck disable=SC2016 # The hook's own shell expands this.
		sources=("--keyring=$keyring" '--setup-hook=sed -i "/ trixie main/{p;s// trixie-backports main/}" "$1/etc/apt/sources.list"')
	fi

	# Proxies and snapshot mirrors need the same apt settings as on the host.
	while read -r option; do
		apt_options+=("--aptopt=$option")
	done < <(apt-config dump | grep -E '^Acquire::(https?::Proxy|Check-Valid-Until|Check-Date) ')

	as_root "run mmdebstrap" env TMPDIR="${TMPDIR:-/var/tmp}" mmdebstrap --variant=apt \
		"${apt_options[@]}" trixie - "${sources[@]}" "$@"
}
