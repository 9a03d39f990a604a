# The two ends of the plant demo. role.sh reads this file, and has the functions that are not here.
# shellcheck shell=sh disable=SC2034,SC2154

near=/data/near
far=/data/far

# Waits until the command succeeds. Fails if process $child ends first, or the container is stopped.
await() {
  until "$@"; do
    if [ -n "$stopping" ] || ! kill -0 "$child" 2>/dev/null; then return 1; fi
    sleep 0.2
  done
}

# Whether a socket of protocol $1 is bound to port $2.
is_bound() {
  case $(cat "/proc/net/$1" "/proc/net/${1}6" 2>/dev/null) in
    *":$(printf %04X "$2") 0000"*) ;;
    *) false ;;
  esac
}

# Copies standard input to TCP port $1. The image has no netcat, so anyorder stands in for one.
write_to() (
  anyorder receive --quiet --once --timeout 60s --listen "127.0.0.1:$1" --tcp-out "127.0.0.1:$1" 2>/dev/null &
  child=$!
  await is_bound udp "$1" && anyorder send --quiet --lines --to "127.0.0.1:$1" && await_child
)

# Prints the lines of file $1, ten a second.
trickle() {
  while IFS= read -r line; do
    echo "$line"
    sleep 0.1
  done <"$1"
}

make_data() {
  seq -f 'ALARM %.0f: the pressure in boiler 2 is high' 60 >alarms
  seq -f '<30>Jan  5 06:00:00 plc7 pump: cycle %.0f is complete' 5000 >syslog
  seq -f '2026-01-05T06:00:00Z,boiler-2,pressure,%.0f' 100000 >readings.csv
  head -c 10000000 /dev/urandom >backup.img
}

has_sent_files() {
  [ -e outbox/exports/.sent/readings.csv ] && [ -e outbox/backups/.sent/backup.img ]
}

send_plant() {
  trap ': >"$near/ended"' EXIT
  mkdir -p $near/outbox/exports $near/outbox/backups && cd $near && cp /plant/send.toml "$ANYORDER_KEY" . && make_data || return
  # Typed options override the file, so the demo's link takes the place of the diode.
  anyorder send --config send.toml --to "$ANYORDER_TO" --loss "$ANYORDER_LOSS" --rate "$ANYORDER_RATE" &
  child=$!
  if await is_bound tcp 5514 && await is_bound tcp 5515; then
    write_to 5514 <syslog &
    syslog=$!
    trickle alarms | write_to 5515 &
    alarms=$!
    cp readings.csv outbox/exports/
    cp backup.img outbox/backups/
    wait "$syslog" "$alarms"
    await has_sent_files
  fi
  kill "$child" 2>/dev/null
  await_child
  status=$?
  : >ended
  return "$status"
}

# Whether the files after $1, joined, are what was sent as $1.
is_same() {
  sent=$1
  shift
  [ "$(cat "$@" 2>/dev/null | sha256sum)" = "$(sha256sum <"$near/$sent")" ]
}

has_everything() {
  is_same alarms alarms && is_same syslog inbox/syslog/lines-* &&
    is_same readings.csv inbox/exports/readings.csv && is_same backup.img inbox/backups/backup.img
}

receive_plant() {
  rm -rf "$ended" $near $far
  trap ': >"$ended"' EXIT
  mkdir $far && cd $far && make_key && cp /plant/receive.toml "$ANYORDER_KEY" . || return
  anyorder receive --config receive.toml >alarms &
  child=$!
  # A receiver with channels runs until it is stopped. The last packets may still be on the link.
  if await test -e $near/ended; then
    for _ in $(seq 25); do
      if has_everything; then break; fi
      sleep 0.2
    done
  fi
  kill "$child" 2>/dev/null
  await_child && has_everything && echo "all four channels arrived byte for byte"
}
