#!/bin/sh
# The commands of the Compose demos' containers. Each container exits just after the receiver: a
# plain "up" waits for all of them, while --exit-code-from stops all when the first one exits.
set -u

file=/opt/anyorder/lib/anyorder.jar
ended=/data/receiver-ended
sending=/data/sender-started
events=/data/events.jsonl
child=
stopping=

# As process 1, the shell gets the signal of "docker stop" in anyorder's place.
stop() {
  stopping=yes
  if [ -n "$child" ]; then kill "$child" 2>/dev/null; fi
}
trap stop TERM INT

# Returns the status of $child. A signal interrupts wait while the child still drains.
await_child() {
  while :; do
    wait "$child"
    status=$?
    kill -0 "$child" 2>/dev/null || break
  done
  child=
  return "$status"
}

run() {
  anyorder "$@" &
  child=$!
  await_child
}

await_receiver() {
  until [ -e "$ended" ] || [ -n "$stopping" ]; do sleep 0.2; done
  # Lets the receiver's container be the first to end.
  [ -n "$stopping" ] || sleep 1
}

# Exits with status $1, but not before the receiver.
outlast_receiver() {
  await_receiver
  exit "$1"
}

receive() {
  rm -f "$ended"
  trap ': >"$ended"' EXIT
  make_key && run receive --once "$@"
}

relay() {
  anyorder "$1" &
  child=$!
  await_receiver
  [ -n "$stopping" ] || stop
  await_child
}

receive_file() {
  receive --out /data/received --overwrite && sha256sum "$file" /data/received/anyorder.jar
}

# A proxy that stops 5 s after the sender has started.
relay_until_cut() {
  anyorder proxy &
  child=$!
  until [ -e "$sending" ] || [ -e "$ended" ] || [ -n "$stopping" ]; do sleep 0.2; done
  [ -n "$stopping" ] || sleep 5
  echo "cutting this link"
  [ -n "$stopping" ] || kill "$child"
  await_child
}

make_key() {
  [ -e "$ANYORDER_KEY" ] || anyorder keygen "$ANYORDER_KEY"
}

write_log() {
  for request in $(seq 30); do
    [ ! -e "$ended" ] || break
    echo "GET /orders/$request 200"
    sleep 0.1
  done
}

case $1 in
  is-listening)
    # The kernel lists ports in hexadecimal: this is 9000.
    case $(cat /proc/net/udp /proc/net/udp6 2>/dev/null) in
      *":2328 "*) exit 0 ;;
      *) exit 1 ;;
    esac
    ;;
  receive-file)
    receive_file
    ;;
  receive-over-cut)
    rm -f "$sending" "$events"
    receive_file || exit
    case $(cat "$events") in
      *path_down*) echo "the file arrived whole, although a link was cut" ;;
      *)
        echo "role.sh: the file arrived before any path went down; lower SEND_RATE" >&2
        exit 1
        ;;
    esac
    ;;
  receive-log)
    receive
    ;;
  receive-plant)
    # shellcheck source=docker/plant/roles.sh
    . /plant/roles.sh
    receive_plant
    ;;
  send-plant)
    # shellcheck source=docker/plant/roles.sh
    . /plant/roles.sh
    send_plant
    outlast_receiver $?
    ;;
  proxy)
    relay proxy
    ;;
  cut-proxy)
    relay_until_cut
    outlast_receiver $?
    ;;
  tunnel)
    make_key
    relay tunnel
    ;;
  send-file)
    : >"$sending"
    run send "$file"
    outlast_receiver $?
    ;;
  send-log)
    write_log | anyorder send --lines &
    child=$!
    await_child
    outlast_receiver $?
    ;;
  *)
    echo "role.sh: there is no role $1" >&2
    exit 2
    ;;
esac
