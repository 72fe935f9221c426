# Sourced by the scripts that build for other systems. What it fetches is kept in target/toolchains.

toolchains=${CARGO_TARGET_DIR:-target}/toolchains
[[ $toolchains == /* ]] || toolchains=$PWD/$toolchains

die() {
    echo "${0##*/}: $*" >&2
    exit 1
}

has_standard_library() { [[ -d $("${RUSTC:-rustc}" --print target-libdir --target "$1") ]]; }

# Lets cargo build for a target. It may change the environment, so call it in a subshell.
use_target() {
    has_standard_library "$1" && return
    rustup target add "$1" 2>/dev/null && return
    case $1 in
    aarch64-unknown-linux-gnu) use_debians_rust ;;
    *-apple-darwin) use_condas_rust "$1" ;;
    esac
    has_standard_library "$1" || die "Rust cannot build for $1; run \`rustup target add $1\`"
}

# Debian's compiler and its library for aarch64, unpacked and not installed.
use_debians_rust() {
    local root=$toolchains/debian
    if [[ ! -d $root ]] && command -v apt-get >/dev/null; then
        rm -rf "$root.new" && mkdir -p "$root.new/lists/partial"
        (
            cd "$root.new"
            apt=(-qq -o "Dir::State::Lists=$PWD/lists" -o Dir::Cache::pkgcache= -o Dir::Cache::srcpkgcache=
                -o APT::Architectures::=amd64 -o APT::Architectures::=arm64 -o APT::Sandbox::User="$(id -un)")
            # A source that is down matters only if the download then fails.
            apt-get "${apt[@]}" update || true
            needs() { apt-cache "${apt[@]}" show --no-all-versions "$1" | grep ^Depends | grep -oE "$2" | head -n 1; }
            runtime=$(needs libstd-rust-web-dev 'libstd-rust-web-[0-9.]+')
            apt-get "${apt[@]}" download rustc-web libstd-rust-web-dev libstd-rust-web-dev:arm64 \
                "$runtime" "$(needs "$runtime" 'libllvm[0-9]+')"
            for package in *.deb; do dpkg --extract "$package" .; done
            rm -r lists ./*.deb
        )
        mv "$root.new" "$root"
    fi
    [[ -d $root ]] || return 0
    export RUSTC=$root/usr/bin/rustc
    export LD_LIBRARY_PATH=$root/usr/lib/x86_64-linux-gnu:$root/usr/lib${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}
}

use_condas_rust() {
    local root=$toolchains/conda-$1 version=1.96.0
    if [[ ! -x $root/bin/rustc ]] && command -v micromamba >/dev/null; then
        micromamba create --quiet --yes --prefix "$root" --channel conda-forge \
            "rust=$version" "rust-std-$1=$version" >&2
    fi
    [[ -x $root/bin/rustc ]] || return 0
    export RUSTC=$root/bin/rustc
}

# Puts cargo-zigbuild on the PATH. Zig links against any glibc, and compiles C for any system.
use_zig() {
    command -v cargo-zigbuild >/dev/null && return
    if [[ ! -x $toolchains/zig/bin/cargo-zigbuild ]]; then
        python3 -m venv "$toolchains/zig"
        "$toolchains/zig/bin/pip" install --quiet cargo-zigbuild==0.24.1 ziglang==0.17.1 >&2
    fi
    PATH=$toolchains/zig/bin:$PATH
}
