# The launcher's class-data archives, which shorten the start.
# shellcheck shell=sh disable=SC2034,SC2154

# Makes $archive when this run ends, or after 30 s, unless another run is already making it.
make_archive() {
  waited=0
  while [ "$waited" -lt 30 ] && kill -0 "$$"; do
    sleep 1
    waited=$((waited + 1))
  done
  [ ! -f "$archive" ] || return
  unset JAVA_TOOL_OPTIONS JDK_JAVA_OPTIONS _JAVA_OPTIONS
  umask 077
  cd /
  mkdir -p "${archive%/*}" && mkdir "$archive.work" &&
    exec nice -n 19 "$java" -XX:+UseSerialGC -XX:TieredStopAtLevel=1 -cp "$jar" \
      io.anyorder.cli.internal.ClassArchive "$archive" "$archive.work"
}

# Sets $archive to the class-data archive of this jar and this JDK, and fails if there is none yet.
# Naming one that is missing or stale would also turn off the JDK's own.
# shellcheck disable=SC3067 # Every sh has -O.
find_archive() {
  case ${XDG_CACHE_HOME:-${HOME:-}} in /*) ;; *) return 1 ;; esac
  # The archive holds code, so under sudo it must not come from the caller's home.
  [ -O "${XDG_CACHE_HOME:-$HOME}" ] && command -v cksum >/dev/null || return 1
  # shellcheck disable=SC2012 # Only the checksum is used.
  identity=$(LC_ALL=C TZ=UTC0 ls -iLn "$jar" "$jdk/lib/modules" 2>&1 | cksum)
  archive=${XDG_CACHE_HOME:-$HOME/.cache}/anyorder/classes-${identity%% *}.jsa
  if [ -O "$archive" ]; then return; fi
  if [ ! -e "$archive.work" ]; then
    (make_archive &) </dev/null >/dev/null 2>&1 3>&- 4>&- 5>&- 6>&- 7>&- 8>&- 9>&-
  fi
  return 1
}

# Sets $archive to the one that came with the runtime. Java 17 ties an archive to the jar's time and
# path. This archive was made with the jar as descriptor 8, so the installation can be moved.
# shellcheck disable=SC3013 # Every sh has -nt and -ot.
find_bundled_archive() {
  archive=$root/runtime/lib/anyorder.jsa
  [ -f "$archive" ] && [ ! "$archive" -nt "$jar" ] && [ ! "$archive" -ot "$jar" ] &&
    [ -d /proc/self/fd ] && [ ! -e /proc/self/fd/8 ] && exec 8<"$jar"
}
