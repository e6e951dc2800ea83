# The servers that the tests run on besides the system's. Source it after common.sh. Each function
# fills the cache if need be, and prints the path of a pg_config.
# shellcheck shell=bash

# Each loses a row's ctid in the reorder queue, which test_has_the_fault.py checks.
SERVER_RELEASES=(14.23 15.18 16.14 17.10 18.6)

# cached NAME COMMAND...: the command is run in an empty folder, and leaves a server in ./server.
cached() {
  local folder=$CACHE/$1
  mkdir -p "$CACHE"
  (
    # A command substitution turns this off.
    set -e
    flock 9
    [[ ! -d $folder ]] || exit 0
    rm -rf "$folder.part"
    mkdir "$folder.part"
    cd "$folder.part"
    "${@:2}"
    mv server "$folder"
    rm -rf "$folder.part"
  ) 9>"$folder.lock" >&2
  [[ -d $folder ]] || die "could not make $folder"
  echo "$folder/bin/pg_config"
}

# from_conda_forge FOLDER [OPTION...] PACKAGE...
from_conda_forge() {
  command -v micromamba >/dev/null ||
    die "this needs packages from conda-forge; install micromamba and put it on PATH"
  micromamba create --yes --quiet --override-channels --channel conda-forge --prefix "$@"
}

install_server() {
  local prefix
  # micromamba writes a prefix over a placeholder of 255 characters in the programs. The harness runs
  # a copy, which must find its files relative to itself, and that works only with a prefix of the
  # same length, since the compiler has folded strlen. Only the time zones are still read from the
  # prefix, so it is /usr, padded with slashes.
  prefix=$(printf '%255s' usr | tr ' ' /)
  need_packages tzdata
  from_conda_forge "$PWD/server" --relocate-prefix "$prefix" "postgresql==$1"
  [[ $(server/bin/pg_config --sharedir) -ef server/share ]] || die "PostgreSQL $1 cannot be moved"
  # The harness copies the server for each run, and has no use for these.
  rm -rf server/share/{doc,man,terminfo,zoneinfo} server/lib/terminfo
  # PGXS reads this file last. Without it, it would ask for the compiler that built the server.
  cat >server/lib/pgxs/src/Makefile.custom <<'EOF'
CC = gcc
CXX = g++
CFLAGS = -O2
override CPPFLAGS := -D_GNU_SOURCE -I$(includedir_server) -isystem $(includedir)
LDFLAGS = $(LDFLAGS_INTERNAL)
EOF
  # Some were built with a glibc that still had this header.
  echo '#include <locale.h>' >server/include/server/xlocale.h
}

# released_server MAJOR: from conda-forge.
released_server() {
  local release
  release=$(printf '%s\n' "${SERVER_RELEASES[@]}" | grep "^$1\.") ||
    die "choose from ${SERVER_RELEASES[*]%.*}"
  cached "postgresql-$release" install_server "$release"
}

# Through package lists of our own, so that the system needs no deb-src lines.
download_source() {
  local file version options=(--quiet=2 -o Dir::Etc::SourceList=/dev/null
    -o "Dir::Etc::SourceParts=$PWD/sources" -o "Dir::State::Lists=$PWD/lists"
    -o "Dir::Cache=$PWD/cache" -o "APT::Sandbox::User=$(id -un)")
  mkdir -p sources lists/partial cache
  for file in /etc/apt/sources.list /etc/apt/sources.list.d/*.{list,sources}; do
    [[ ! -r $file ]] ||
      sed 's/^deb /deb-src /; s/^Types:.*/Types: deb-src/' "$file" >"sources/${file##*/}"
  done
  # Not every source has source packages.
  apt-get "${options[@]}" update || true
  # A mirror may list a version whose files it lacks, and any version will do.
  for version in $(apt-cache "${options[@]}" showsrc --only-source "$1" |
    sed -n 's/^Version: //p' | sort --reverse --version-sort --unique); do
    apt-get "${options[@]}" source --download-only --only-source "$1=$version" && return
    rm -f ./*.orig.tar.bz2
  done
  die "found no source package $1"
}

build_with_assertions() {
  local folder
  need_packages bison bzip2 flex gcc perl
  download_source "postgresql-$1"
  mkdir source
  tar --extract --strip-components 1 --directory source --file ./*.orig.tar.bz2
  # The harness runs a copy, so the programs must find libpq beside themselves.
  # shellcheck disable=SC2016
  export LD_RUN_PATH='$ORIGIN/../lib'
  (
    cd source
    ./configure --quiet --prefix="$OLDPWD/server" --enable-cassert --disable-rpath --without-icu \
      --without-readline --without-zlib CFLAGS=-O1
  )
  # The server's makefiles generate their headers only at the top level of make.
  for folder in . contrib/{amcheck,pageinspect,pgrowlocks,postgres_fdw} src/test/isolation; do
    env -u MAKELEVEL make --directory "source/$folder" --silent --jobs "$(nproc)" install
  done
}

# asserting_server MAJOR: built with --enable-cassert, from Debian's source package.
asserting_server() {
  cached "postgresql-$1-assertions" build_with_assertions "$1"
}
