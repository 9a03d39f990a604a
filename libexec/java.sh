# The launcher's choice of a JVM, its locale and its start-up cache.
# shellcheck shell=sh disable=SC2034,SC2154

# Sets $java and its $major version.
find_java() {
  if [ -x "$root/runtime/bin/java" ]; then
    use_java "$root/runtime/bin/java"
    # Java finds its libraries through /proc, which a bare root lacks.
    [ -d /proc/self ] || export LD_LIBRARY_PATH="$root/runtime/lib"
  elif [ -n "${JAVA_HOME:-}" ]; then
    [ -x "$JAVA_HOME/bin/java" ] || fail "JAVA_HOME is $JAVA_HOME, which has no bin/java; point it at Java 17 or newer"
    use_java "$JAVA_HOME/bin/java"
  else
    on_path=$(command -v java) || fail "no Java found; install Java 17 or newer, or set JAVA_HOME"
    use_java "$on_path"
    # An older Java cannot run the vector kernel.
    for home in /usr/lib/jvm/* /Library/Java/JavaVirtualMachines/*/Contents/Home; do
      if [ "$major" -lt 25 ] && [ -x "$home/bin/java" ] && read_release "$home" && [ "${version%%.*}" = 25 ]; then
        use_java "$home/bin/java"
      fi
    done
  fi
  [ "$major" -ge 17 ] || fail "$java is Java $java_version; install Java 17 or newer, or set JAVA_HOME"
}

use_java() {
  java=$1
  if ! read_release "$(dirname -- "$(follow_links "$java")")/.."; then
    version=$("$java" -version 2>&1 </dev/null) || true
    version=${version#*version \"}
    version=${version%%\"*}
  fi
  java_version=$version
  major=${version#1.}
  major=${major%%[!0-9]*}
  [ -n "$major" ] || fail "$java does not run; set JAVA_HOME to Java 17 or newer"
}

# Sets $version to that of the JDK in $1, which saves starting it only to ask.
read_release() {
  [ -r "$1/release" ] || return 1
  while IFS='="' read -r key _ version _; do
    if [ "$key" = JAVA_VERSION ]; then return; fi
  done <"$1/release"
  return 1
}

# Sets $cache to the flag that names the start-up cache for the command $1, if there is one.
# shellcheck disable=SC3013,SC3067,SC2154 # Every sh has -nt and -O, and the launcher sets $jar.
choose_cache() {
  if [ -f "$root/runtime/lib/anyorder.aot" ]; then
    cache=-XX:AOTCache=$root/runtime/lib/anyorder.aot
    return
  fi
  case $1 in send | receive | tunnel | proxy) ;; *) return 0 ;; esac
  folder=${XDG_CACHE_HOME:-${HOME:-}/.cache}/anyorder/$major$root
  # The cache holds code, so under sudo it must not come from the caller's home.
  if [ "$major" -ge 19 ] && [ -O "${XDG_CACHE_HOME:-${HOME:-}}" ] && (umask 077 && mkdir -p "$folder") 2>/dev/null; then
    # Java ignores the cache of an older jar, but does not replace it.
    if [ "$jar" -nt "$folder/$1.jsa" ]; then rm -f "$folder/$1.jsa"; fi
    flags="$flags -XX:+AutoCreateSharedArchive"
    cache=-XX:SharedArchiveFile=$folder/$1.jsa
  fi
}

# In the C locale Java cannot open a file whose name is not ASCII, and that is the locale it gets
# when the one named for any category is not installed.
choose_locale() {
  named=${LC_ALL:-${LC_CTYPE:-${LANG:-C}}}
  fallback=C.UTF-8
  if command -v locale >/dev/null; then
    # For a locale that is not installed, this also prints an error, which contains spaces.
    case $(locale charmap 2>&1 </dev/null) in
      '' | *' '* | ANSI_X3.4-1968 | *ASCII) ;;
      *) return ;;
    esac
    if [ "$(LC_ALL=$fallback locale charmap 2>/dev/null </dev/null)" != UTF-8 ]; then
      for each in $(locale -a 2>/dev/null </dev/null); do
        case $each in *.[Uu][Tt][Ff]8 | *.[Uu][Tt][Ff]-8) fallback=$each ;; esac
      done
    fi
  else
    # Without the locale command, keep any locale that names an encoding other than UTF-8.
    case $named in C | POSIX | *[Uu][Tt][Ff]8* | *[Uu][Tt][Ff]-8*) ;; *) return ;; esac
  fi
  export LC_ALL="$fallback"
  # The demo should still draw for the locale that the user named.
  case $named in
    *[Uu][Tt][Ff]8* | *[Uu][Tt][Ff]-8*) ;;
    *) export ANYORDER_ASCII="${ANYORDER_ASCII:-true}" ;;
  esac
}
