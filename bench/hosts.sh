# shellcheck shell=sh disable=SC2154
# Sourced by the benchmarks on emulated links. It makes a near and a far host, with a router between
# them for each of $links, and reads $bench, $up, $wander, $keep, $cc, $download, $from and $seconds.
near=near$$ router=router$$ far=far$$
work=$(mktemp -d)
pids='' to=''

clean_up() {
  # shellcheck disable=SC2086 # A list of words.
  kill $pids 2>/dev/null || true
  wait
  for host in "$near" "$router" "$far"; do ip netns delete "$host"; done
  rm -rf "$work"/*.key "$work/link" "$work/data"
  if [ -n "$keep" ]; then mkdir -p -- "$keep" && cp -- "$work"/* "$keep"; fi
  rm -rf "$work"
}

# start HOST LOG TEXT COMMAND...: runs a command in the background until it has printed the text.
start() {
  host=$1 log=$work/$2 text=$3
  shift 3
  ip netns exec "$host" "$@" >"$log" 2>&1 &
  pids="$pids $!"
  for _ in $(seq 300); do
    if grep -qs "$text" "$log"; then return; fi
    sleep 0.1
  done
  cat "$log" >&2
  exit 1
}

# cable HOST NAME NET: joins a host to the router.
cable() {
  ip -n "$1" link add name "$2" type veth peer name "$2" netns "$router"
  ip -n "$1" address add "$3.1/24" dev "$2"
  ip -n "$router" address add "$3.2/24" dev "$2"
  ip -n "$1" link set "$2" up
  ip -n "$router" link set "$2" up
}

# link NUMBER RATE QUEUE DELAY LOSS: the router relays the ports of anyorder and of bare WireGuard.
link() {
  cable "$near" "near$1" "10.97.$1"
  cable "$far" "far$1" "10.98.$1"
  start "$router" "link$1" listening "$work/link" "${up:-$2}" "$2" "$3" "$4" "$5" "$wander" "$1" \
    "10.97.$1.2:9000" "10.98.$1.1:9000" "10.97.$1.2:51820" "10.98.$1.1:51820" "10.97.$1.2:51822" "10.98.$1.1:51822"
  to="$to --to 10.97.$1.2"
  up='' wander=0
}

# vpn NUMBER PORT ENDPOINT: joins 10.99.NUMBER.1 at the near host to 10.99.NUMBER.2 at the far one.
vpn() {
  for end in "$near 1 $far" "$far 2 $near"; do
    # shellcheck disable=SC2086 # A list of words.
    set -- "$1" "$2" "$3" $end
    start "$4" "$4-$1" 'UAPI listener started' env LOG_LEVEL=verbose wireguard-go -f "$4-$1"
    ip netns exec "$4" wg set "$4-$1" listen-port "$2" private-key "$work/$4.key" \
      peer "$(wg pubkey <"$work/$6.key")" allowed-ips "10.99.$1.0/24"
    ip -n "$4" address add "10.99.$1.$5/24" dev "$4-$1"
    ip -n "$4" link set "$4-$1" mtu 1300 up
  done
  ip netns exec "$near" wg set "$near-$1" peer "$(wg pubkey <"$work/$far.key")" endpoint "$3"
  start "$far" "server$1" listening iperf3 -s -p "520$1" -f m --forceflush
  ip netns exec "$near" ping -q -c 1 -w 20 "10.99.$1.2" >/dev/null
}

# flow NUMBER: runs TCP through that VPN.
flow() {
  ip netns exec "$near" timeout $((from + seconds + 60)) iperf3 -c "10.99.$1.2" -p "520$1" -C "$cc" \
    -t $((from + seconds)) -f m ${download:+-R} >"$work/client$1"
}

cc -O2 -Wall -Wextra -o "$work/link" "$bench/link.c"
(umask 077 && wg genkey >"$work/$near.key" && wg genkey >"$work/$far.key")
for host in "$near" "$router" "$far"; do ip netns add "$host" && ip -n "$host" link set lo up; done
trap clean_up EXIT
trap 'exit 1' HUP INT TERM
number=0
for each in $links; do
  number=$((number + 1))
  # shellcheck disable=SC2046 # A list of words.
  link "$number" $(echo "$each" | tr / ' ')
done
