# shellcheck shell=bash
# Set-up that the scripts share: Debian packages, configuring and building.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

# The Debian packages for one purpose.
packages_for() {
  case $1 in
    build) echo g++ cmake make ninja-build ccache libdeal.ii-dev libsuitesparse-dev \
      libopenblas0-pthread libopenblas-dev trilinos-all-dev libmumps-dev \
      libboost-serialization-dev libcli11-dev nlohmann-json3-dev libdeflate-dev openmpi-bin \
      libcminpack-dev python3-matplotlib python3-dev pybind11-dev ;;
    test) echo libgtest-dev python3-meshio python3-pytest ;;
    lint) echo clang-format clang-tidy flake8 mypy shellcheck doxygen ;;
    benchmark) echo libbenchmark-dev ;;
    package) echo dpkg-dev file git ;;
    bare) echo debootstrap debian-archive-keyring git ;;
    fuzz) echo clang libclang-rt-dev ;;
  esac
}

as_root() {
  if ((EUID == 0)); then
    "$@"
  elif command -v sudo >/dev/null; then
    sudo "$@"
  else
    echo "This needs root, and there is no sudo. As root, run: $*" >&2
    return 1
  fi
}

# Installs what is missing for the given purposes.
install_packages() {
  local purpose package wanted=() missing=() installed
  for purpose in "$@"; do
    read -ra wanted <<<"${wanted[*]} $(packages_for "$purpose")"
  done
  if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
    if [[ ! -f $root/build/build.ninja ]]; then
      echo "This is neither Debian nor Ubuntu, so nothing is installed for you. You need deal.II" \
        "9.4 or later with MPI, p4est, METIS and Trilinos (set DEAL_II_DIR), and the" \
        "equivalents of these Debian packages: ${wanted[*]}" >&2
    fi
    return
  fi
  # shellcheck disable=SC2016
  installed=$(dpkg-query -W -f '${db:Status-Status} ${Package}\n' "${wanted[@]}" 2>/dev/null || true)
  for package in "${wanted[@]}"; do
    if [[ -n ${DEAL_II_DIR:-} && $package =~ ^(libdeal|trilinos) ]]; then
      continue
    fi
    grep -qxF "installed $package" <<<"$installed" || missing+=("$package")
  done
  if ((${#missing[@]} > 0)); then
    echo "Installing these Debian packages: ${missing[*]}" >&2
    as_root apt-get update -qq >&2
    as_root env DEBIAN_FRONTEND=noninteractive \
      apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
  fi
}

# Configures build/ if it is new, or if the given settings (NAME=VALUE) are not yet in force.
configure() {
  local setting current=true
  [[ -f $root/build/CMakeCache.txt && (-f $root/build/build.ninja || -f $root/build/Makefile) ]] ||
    current=false
  for setting in "$@"; do
    grep -qsx "${setting%%=*}:[A-Z]*=${setting#*=}" "$root/build/CMakeCache.txt" || current=false
  done
  $current || CMAKE_GENERATOR=Ninja cmake -S "$root" -B "$root/build" "${@/#/-D}" >&2
}

# How many processors the affinity mask and the quotas of the cgroups, of version 1 or 2, leave.
# The arguments are for tests: the list of this process's groups, and where they are mounted.
# shellcheck disable=SC2120
usable_processors() {
  local list=${1:-/proc/self/cgroup} mount=${2:-/sys/fs/cgroup} n controllers group folder quota period
  n=$(env -u OMP_NUM_THREADS -u OMP_THREAD_LIMIT nproc)
  [[ -r $list ]] || list=/dev/null
  while IFS=: read -r _ controllers group; do
    [[ -z $controllers || ,$controllers, == *,cpu,* ]] || continue
    group=${group%/}/
    while [[ $group == */* ]]; do
      group=${group%/*}
      folder=$mount/$controllers$group
      read -r quota period <<<"$(cat "$folder"/cpu.{max,cfs_quota_us,cfs_period_us} 2>/dev/null | xargs)"
      if [[ $quota =~ ^[1-9][0-9]*$ && $period =~ ^[1-9][0-9]*$ ]] && ((quota < n * period)); then
        n=$(((quota + period - 1) / period))
      fi
    done
  done <"$list"
  echo "$n"
}

# Builds the given targets. A file that includes deal.II needs up to 2 GB, so one job per core.
build() {
  cmake --build "$root/build" --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(usable_processors)}" \
    --target "$@" |
    { grep --line-buffered -v '^ninja: no work to do\|Re-checking globbed' || true; } >&2
}

# Debian's Python packages belong to /usr/bin/python3, which may not be first on the PATH.
python_with_matplotlib() {
  if /usr/bin/python3 -c 'import matplotlib' 2>/dev/null; then
    echo /usr/bin/python3
  else
    echo python3
  fi
}
