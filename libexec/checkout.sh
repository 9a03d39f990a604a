# The launcher's build of a checkout's jar, when that is missing or stale.
# shellcheck shell=sh disable=SC2034,SC2154

# Runs find, with the given tests, over the jar's sources.
find_sources() (
  cd "$root"
  find pom.xml ./*/pom.xml ./*/src/main -path ./bench/\* -prune -o "$@"
)

is_current() {
  [ -f "$jar" ] && [ -f "$built" ] && [ -f "$stamp" ] &&
    [ "$(cat "$stamp")" = "$fingerprint" ] && [ ! "$built" -nt "$stamp" ]
}

# Whether someone has run Maven since the last launch, and changed nothing afterwards.
was_built_by_hand() {
  [ -f "$built" ] && { [ ! -f "$stamp" ] || [ "$built" -nt "$stamp" ]; } &&
    [ -z "$(find_sources -newer "$built" -print)" ]
}

# The lock is a link to its holder's process id, so that a dead holder can be told from a slow one.
take_lock() {
  waited=0
  until ln -s "$$" "$lock" 2>/dev/null; do
    holder=$(readlink "$lock") || holder=
    if [ -n "$holder" ] && { [ "$holder" = "$$" ] || ! kill -0 "$holder" 2>/dev/null; }; then
      if [ "$(readlink "$lock")" = "$holder" ]; then rm -f "$lock"; fi
    else
      [ "$waited" -lt 900 ] || fail "another build has not ended; if none is running, remove $lock"
      sleep 1
      waited=$((waited + 1))
    fi
  done
  trap 'rm -f "$lock"' EXIT
  trap 'exit 1' HUP INT TERM
}

refresh_jar() (
  take_lock
  if is_current; then exit 0; fi
  if ! was_built_by_hand; then
    command -v mvn >/dev/null || fail "the jar must be built, but there is no mvn; install Maven"
    echo "anyorder: building the jar" >&2
    cd "$root"
    # Some builds of Maven print colour resets even in batch mode.
    MAVEN_OPTS="-Djansi.noreset=true ${MAVEN_OPTS:-}" mvn -B -q -Dquick -Dmaven.test.skip package -pl cli -am ||
      fail "the build failed; Maven's messages are above"
  fi
  echo "$fingerprint" >"$stamp.new"
  cp "$built" "$jar.new"
  mv -f "$jar.new" "$jar"
  mv -f "$stamp.new" "$stamp"
)

# Sets $jar to a copy that is only ever replaced by a rename: Maven rewrites its own jar in place,
# which would crash an instance that is running from it.
use_checkout() {
  built=$root/cli/target/anyorder.jar
  state=$root/cli/target/launcher
  jar=$state/anyorder.jar
  stamp=$state/sources
  lock=$state/lock
  # Compare contents, since file times can change without an edit, or lie in the future.
  fingerprint=$(find_sources -type f -exec cksum {} + | LC_ALL=C sort | cksum)
  if is_current; then
    return
  elif mkdir -p "$state" 2>/dev/null && [ -w "$state" ]; then
    refresh_jar </dev/null >&2
  elif was_built_by_hand; then
    jar=$built
  else
    fail "the jar must be built, but $root is read-only; run this once as its owner"
  fi
}
