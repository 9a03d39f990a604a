package io.anyorder.common.internal.network;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.anyorder.common.internal.status.Status;
import io.anyorder.status.Problem;
import io.anyorder.transport.internal.socket.ProcTable;
import java.io.IOException;
import java.io.InputStream;
import java.net.Inet6Address;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Asks Linux whether it knows a next hop's link-layer address. Not thread-safe. */
final class NeighbourTable {
  enum State {
    RESOLVED,
    /** The kernel asked and got no answer, so it queues packets and then drops them. */
    UNRESOLVED,
    /** The kernel has not asked yet, or the interface has no link-layer addresses. */
    NONE
  }

  private static final int ARP_COMPLETE = 0x2;

  /** Services often have no sbin on their PATH. */
  private static final List<String> IP_COMMANDS = List.of("ip", "/usr/sbin/ip", "/sbin/ip");

  /** The cache expires, because the kernel does not count solicitations that it cannot send. */
  private static final long CACHE_NANOS = TimeUnit.SECONDS.toNanos(5);

  private record CachedEntry(NextHop hop, long solicitations, long time, State state) {}

  private final Status status;
  private @Nullable CachedEntry latest;
  private boolean isIpMissing;

  NeighbourTable(Status status) {
    this.status = status;
  }

  State lookUp(NextHop hop) {
    return hop.address() instanceof Inet6Address
        ? ipv6(hop)
        : ipv4(ProcTable.rows("/proc/net/arp"), hop);
  }

  static State ipv4(List<String[]> table, NextHop hop) {
    for (String[] row : table) {
      if (row[0].equals(hop.host()) && row[row.length - 1].equals(hop.device())) {
        return (Integer.decode(row[2]) & ARP_COMPLETE) != 0 ? State.RESOLVED : State.UNRESOLVED;
      }
    }
    return State.NONE;
  }

  /**
   * Runs {@code ip}, since the IPv6 table is not in /proc and Java has no netlink. An entry fails
   * only after solicitations, so the result is cached while their count is unchanged.
   */
  private State ipv6(NextHop hop) {
    long now = System.nanoTime();
    long solicitations =
        ProcTable.valueOf(
            "Icmp6OutNeighborSolicits", ProcTable.rows("/proc/net/dev_snmp6/" + hop.device()));
    CachedEntry cached = latest;
    if (cached == null
        || cached.state == State.UNRESOLVED
        || !cached.hop.equals(hop)
        || cached.solicitations != solicitations
        || now - cached.time > CACHE_NANOS) {
      cached = new CachedEntry(hop, solicitations, now, isIpMissing ? State.NONE : runIp(hop));
      latest = cached;
    }
    return cached.state;
  }

  private State runIp(NextHop hop) {
    for (String ip : IP_COMMANDS) {
      var command =
          new ProcessBuilder(ip, "-6", "neighbour", "show", "to", hop.host(), "dev", hop.device());
      try (InputStream out =
          command.redirectError(ProcessBuilder.Redirect.DISCARD).start().getInputStream()) {
        String line = new String(out.readAllBytes(), UTF_8);
        return line.contains("FAILED") || line.contains("INCOMPLETE")
            ? State.UNRESOLVED
            : line.isBlank() ? State.NONE : State.RESOLVED;
      } catch (IOException notThere) {
        // Try the next location.
      }
    }
    isIpMissing = true;
    status.warn(
        Problem.NETWORK,
        "cannot tell whether the next hop " + hop.host() + " answers; install iproute2");
    return State.NONE;
  }
}
