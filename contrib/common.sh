# shellcheck shell=bash
# What contrib/run, contrib/test and contrib/lint share. They source it.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=${SLIPFLOW_BUILD_DIR:-$root/build}

# Checkouts in different folders share their compiled objects.
export CCACHE_BASEDIR=$root

if [ "$(id -u)" = 0 ]; then
  export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
fi

fail() {
  echo "$*" >&2
  exit 2
}

# install_packages GROUP...: install what is missing from those groups of packages.txt.
install_packages() {
  if ! command -v apt-get >/dev/null; then
    echo "This is not Debian: expecting the equivalents of contrib/packages.txt to be installed."
    return
  fi
  local group packages package missing=()
  while read -r group packages; do
    [[ " $* " == *" $group "* ]] || continue
    for package in $packages; do
      [ "$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null)" = installed ] ||
        missing+=("$package")
    done
  done <"$root/contrib/packages.txt"
  [ ${#missing[@]} -gt 0 ] || return 0

  echo "Installing ${missing[*]}"
  local as_root=()
  [ "$(id -u)" = 0 ] || as_root=(sudo)
  "${as_root[@]}" apt-get update
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install --yes --no-install-recommends "${missing[@]}"
}

# As many jobs as there are cores, with 3 GB of memory for each.
parallel_jobs() {
  awk -v cores="$(nproc)" '/^MemTotal/ { fit = int($2 / 3e6); print fit < 1 ? 1 : fit < cores ? fit : cores }' \
    /proc/meminfo
}

# configure [CMAKE OPTION]...
configure() {
  local launcher=()
  if command -v ccache >/dev/null; then
    launcher=(-DCMAKE_CXX_COMPILER_LAUNCHER=ccache)
  fi
  cmake -S "$root" -B "$build" -G Ninja --log-level=WARNING "${launcher[@]}" "$@"
}

# compile TARGET
compile() {
  cmake --build "$build" --parallel "$(parallel_jobs)" --target "$1"
}
