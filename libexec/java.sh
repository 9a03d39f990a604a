# The launcher's choice of a JVM, its locale and its collector.
# shellcheck shell=sh disable=SC2034,SC2154

# Sets $java and its $major version.
find_java() {
  if [ -x "$root/runtime/bin/java" ]; then
    java=$root/runtime/bin/java
    # Java finds its libraries through /proc, which a bare root lacks.
    [ -d /proc/self ] || export LD_LIBRARY_PATH="$root/runtime/lib"
  elif [ -n "${JAVA_HOME:-}" ]; then
    java=$JAVA_HOME/bin/java
    [ -x "$java" ] || fail "JAVA_HOME is $JAVA_HOME, which has no bin/java; point it at Java 17 or newer"
  else
    java=$(command -v java) || fail "no Java found; install Java 17 or newer, or set JAVA_HOME"
  fi
  # Reading the release file saves starting a JVM only to ask for its version.
  jdk=$(dirname -- "$(follow_links "$java")")/..
  release=$jdk/release
  version=
  if [ -r "$release" ]; then
    while IFS='="' read -r key _ value _; do
      if [ "$key" = JAVA_VERSION ]; then version=$value; fi
    done <"$release"
  fi
  if [ -z "$version" ]; then
    version=$("$java" -version 2>&1 </dev/null) || true
    version=${version#*version \"}
    version=${version%%\"*}
  fi
  major=${version#1.}
  major=${major%%[!0-9]*}
  [ -n "$major" ] || fail "$java does not run; set JAVA_HOME to Java 17 or newer"
  [ "$major" -ge 17 ] || fail "$java is Java $version; install Java 17 or newer, or set JAVA_HOME"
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

# Whether the JVM options in $2 may choose a garbage collector, following option files $1 levels
# deep. An unreadable file counts as yes, since the JVM does not start with two collectors.
names_collector() (
  set -f
  for word in $2; do
    word=${word#[\"\']}
    word=${word%[\"\']}
    case $word in
      *+UseSerialGC* | *+UseParallelGC* | *+UseG1GC* | *+UseZGC* | *+UseShenandoahGC*) exit 0 ;;
      *+UseEpsilonGC* | *+AggressiveHeap*) exit 0 ;;
      @*) file=${word#@} ;;
      -XX:VMOptionsFile=* | -XX:Flags=*) file=${word#*=} ;;
      *) continue ;;
    esac
    { [ "$1" -gt 0 ] && [ -f "$file" ] && [ -r "$file" ]; } || exit 0
    words=
    while read -r line || [ -n "$line" ]; do
      case $line in '#'*) ;; *) words="$words $line" ;; esac
    done <"$file"
    if names_collector $(($1 - 1)) "$words"; then exit 0; fi
  done
  exit 1
)
