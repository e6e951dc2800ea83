# What the commands in this folder share. They source it.
# shellcheck shell=bash

set -euo pipefail

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
# Debian's packages of psycopg, pytest and numpy are for this one, whatever stands first on PATH.
PYTHON=/usr/bin/python3
export PYTHONPATH=$ROOT/scripts
unset PYTHONHOME
# For what takes minutes to fetch, and serves every checkout.
CACHE=${XDG_CACHE_HOME:-$HOME/.cache}/timewarp

die() {
  echo "$(basename "$0"): $*" >&2
  exit 2
}

# Prints the comment at the head of the calling script.
usage() {
  sed -n '2,/^$/s/^# \{0,1\}//p' "$0"
}

as_root() {
  if ((EUID == 0)); then
    "$@"
  else
    command -v sudo >/dev/null || die "install the packages above as root, then try again"
    sudo "$@"
  fi
}

is_installed() {
  [[ $(dpkg-query --show --showformat '${db:Status-Status}\n' "$1" 2>/dev/null) == installed* ]]
}

apt_install() {
  as_root env DEBIAN_FRONTEND=noninteractive apt-get install --yes --quiet=2 \
    --no-install-recommends -o DPkg::Lock::Timeout=120 "$@" >&2
}

# Installing a server package creates a cluster and starts it, unless postgresql-common says not to.
apt_install_without_cluster() (
  local setting=/etc/postgresql-common/createcluster.d/timewarp-no-cluster.conf
  is_installed postgresql-common || apt_install postgresql-common
  trap 'as_root rm -f "$setting"' EXIT
  as_root mkdir -p "$(dirname "$setting")"
  echo 'create_main_cluster = false' | as_root tee "$setting" >/dev/null
  apt_install "$@"
)

# Names the Debian packages that are missing, and installs them.
need_packages() {
  local package missing=()
  if ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian. Going on as if the likes of these were installed: $*" >&2
    return
  fi
  for package; do is_installed "$package" || missing+=("$package"); done
  ((${#missing[@]} > 0)) || return 0
  echo "Installing missing packages: ${missing[*]}" >&2
  # One unreachable source fails the update, though the others may have all that we need.
  as_root apt-get update --quiet=2 >&2 || true
  if [[ " ${missing[*]}" =~ \ postgresql-[0-9] ]]; then
    apt_install_without_cluster "${missing[@]}"
  else
    apt_install "${missing[@]}"
  fi
}

# The newest server that is installed, or else the one that this release of Debian comes with.
server_version() {
  local installed
  installed=$(find /usr/lib/postgresql/*/bin/postgres 2>/dev/null | cut -d/ -f5 | sort -n | tail -1)
  if [[ -z $installed ]] || ((installed < 14)); then
    need_packages postgresql-common
    installed=$(apt-cache depends postgresql | sed -n 's/.*Depends: postgresql-\([0-9]*\)$/\1/p')
  fi
  [[ -n $installed ]] || die "found no PostgreSQL package; run apt-get update, or set PG_CONFIG"
  echo "$installed"
}

# All that it takes to build the extension and to start a throwaway server, and the packages named.
need_server() {
  local version packages=(g++ make libhwy-dev libboost-dev python3-psycopg python3-numpy "$@")
  if [[ -z ${PG_CONFIG:-} ]] && command -v dpkg-query >/dev/null; then
    version=$(server_version)
    packages+=("postgresql-$version" "postgresql-server-dev-$version")
    export PG_CONFIG=/usr/lib/postgresql/$version/bin/pg_config
  fi
  need_packages "${packages[@]}"
}

# Prints the folder of a virtual environment that has scripts/requirements/NAME.txt from PyPI on
# top of Debian's Python packages. Those in NAME-built.txt are then compiled against the others.
environment() {
  local requirements=$ROOT/scripts/requirements/$1.txt
  local built=$ROOT/scripts/requirements/$1-built.txt
  local folder=$CACHE/$1 lists=("$requirements")
  [[ ! -f $built ]] || lists+=("$built")
  need_packages python3-venv
  mkdir -p "$folder"
  (
    flock 9
    cat "${lists[@]}" | cmp -s - "$folder/installed.txt" && exit
    echo "Installing from PyPI into $folder: $(cat "${lists[@]}" | xargs)"
    "$PYTHON" -m venv --system-site-packages "$folder" &&
      "$folder/bin/pip" install --quiet --requirement "$requirements" || exit
    if [[ -f $built ]]; then
      "$folder/bin/pip" install --quiet --no-deps --no-build-isolation --no-cache-dir \
        --force-reinstall --requirement "$built" || exit
    fi
    cat "${lists[@]}" >"$folder/installed.txt"
  ) 9>"$folder.lock" >&2 || die "could not install $requirements"
  echo "$folder"
}

# The load limit keeps a busy machine usable.
build() {
  make --directory "$ROOT" --silent --no-print-directory --jobs "$(nproc)" \
    --max-load "$(($(nproc) + 1))" "$@"
}
