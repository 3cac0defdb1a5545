#!/bin/sh
# Usage: apt-source.sh SERIES DIR
# Downloads FFmpeg's release tarball from the system's Debian mirror to DIR/download, and prints
# its version and the SHA-256 from Debian's signed index. apt gets private lists under DIR, so
# this needs no privileges and changes nothing in the system.
set -eu
. "$(dirname "$0")/common.sh"

series=$1
dir=$2
keyring=/usr/share/keyrings/debian-archive-keyring.gpg

# Where each series is likely to be. Testing moves on, so it may have left.
case $series in
7.1) suites='trixie' ;;
*) suites='forky sid' ;;
esac

# The repository that gives this system its own release; security updates have another suite.
system_mirror() {
    release=$(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release)
    # shellcheck disable=SC2016 # apt expands these
    apt-get indextargets --no-release-info --format '$(RELEASE) $(COMPONENT) $(REPO_URI)' |
        awk -v own="^($release|stable|oldstable|testing|unstable|sid)\$" \
            '$1 ~ own && $2 == "main" { print $3; exit }'
}

# The system's hooks would act on the system's caches, so they are cleared.
write_config() {
    mkdir -p "$dir/lists/partial" "$dir/cache" "$dir/empty"
    cat >"$dir/apt.conf" <<EOF
Dir::Etc::SourceList "$dir/sources.list";
Dir::Etc::SourceParts "$dir/empty";
Dir::State::Lists "$dir/lists";
Dir::Cache "$dir/cache";
APT::Sandbox::User "$(id -un)";
#clear APT::Update::Pre-Invoke;
#clear APT::Update::Post-Invoke;
#clear APT::Update::Post-Invoke-Success;
EOF
}

mirror=$(system_mirror)
[ -n "$mirror" ] || die "apt's sources name no Debian mirror"
write_config

for suite in $suites; do
    say "looking for FFmpeg $series in Debian's source packages ($suite)"
    echo "deb-src [signed-by=$keyring] $mirror $suite main" >"$dir/sources.list"
    apt-get -c "$dir/apt.conf" -qq update >&2 || continue

    # apt prints: 'URI' ffmpeg_VERSION.orig.tar.xz SIZE SHA256:CHECKSUM
    (cd "$dir" && apt-get -c apt.conf -o Acquire::ForceHash=SHA256 -qq source --print-uris ffmpeg) |
        grep " ffmpeg_$series\.[0-9.]*orig\.tar\.xz " | tr -d "'" >"$dir/offer"
    read -r uri name _ checksum <"$dir/offer" || continue

    say "downloading $name"
    /usr/lib/apt/apt-helper -c "$dir/apt.conf" -qq download-file \
        "$uri" "$dir/download" "$checksum" >&2 || continue
    version=${name#ffmpeg_}
    echo "${version%.orig.tar.xz} ${checksum#SHA256:}"
    exit
done
exit 1
