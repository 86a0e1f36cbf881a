# Shared by the scripts in this folder, which source it. It moves to the project's root.
# shellcheck shell=bash disable=SC2034

cd "$(dirname "${BASH_SOURCE[0]}")/.." || exit

build_packages=(g++ cmake ninja-build lld libdeal.ii-dev libtorch-dev libopenblas-dev
  libboost-program-options-dev libhwy-dev libfmt-dev nlohmann-json3-dev libhowardhinnant-date-dev
  rapidjson-dev libeigen3-dev gnuplot-nox)
test_packages=(libgtest-dev libgsl-dev openmpi-bin python3-numpy python3-torch pybind11-dev python3-dev
  python3-scipy python3-matplotlib python3-meshio python3-dolfinx)
peer_packages=(libgsl-dev libbenchmark-dev python3-sympy)
# Unlike the default clang-tidy, this one skips system headers, and takes a third of the time.
lint_packages=(git clang-format clang-22 clang-tidy-22 shellcheck flake8 mypy)

# Installs those of the Debian packages that are missing. Elsewhere it lists them and goes on.
install_missing() {
  if ! command -v apt-get >/dev/null; then
    echo "This is not Debian, so install your system's equivalents of: $*" >&2
    return
  fi
  local package missing=() as_root=()
  for package in "$@"; do
    [[ " ${PRIMITIVA_SKIP_PACKAGES:-} " != *" $package "* ]] || continue
    [[ $(dpkg-query -W -f='${db:Status-Status}' "$package" 2>/dev/null) == installed ]] ||
      missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0
  echo "Installing: ${missing[*]}" >&2
  if ((EUID != 0)); then
    command -v sudo >/dev/null || { echo "Ask root to install these, as there is no sudo." >&2; exit 1; }
    as_root=(sudo)
  fi
  "${as_root[@]}" apt-get update -qq
  local unknown=()
  for package in "${missing[@]}"; do
    [[ $(LC_ALL=C apt-cache policy "$package") == *"Candidate: "[0-9]* ]] || unknown+=("$package")
  done
  if ((${#unknown[@]} > 0)); then
    cat >&2 <<END
This system has no package named: ${unknown[*]}
Install what they hold in another way; docs/installing.md says how. Then name its folder in
CMAKE_PREFIX_PATH, and run this again with PRIMITIVA_SKIP_PACKAGES="${unknown[*]}".
END
    exit 1
  fi
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

# build PRESET [CMAKE_OPTION...]. It makes the targets that `targets` names, or else all.
build() {
  cmake --preset "$@" --log-level=WARNING >/dev/null
  cmake --build --preset "$1" --parallel "$(nproc)" --target "${targets[@]:-all}"
}
