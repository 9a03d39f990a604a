package io.anyorder.daemon.internal.network;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.anyorder.daemon.internal.status.Notices;
import io.anyorder.transport.internal.socket.ProcTable;
import java.io.IOException;
import java.io.InputStream;
import java.net.Inet6Address;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Asks Linux whether it knows a next hop's link-layer address. For one thread at a time. */
final class NeighbourTable {
  /** What the kernel has for a hop. */
  enum State {
    RESOLVED,
    /** It has asked and got no answer, so it holds packets back and then drops them. */
    UNRESOLVED,
    /** It has not tried yet, or the interface needs no such addresses. */
    NONE
  }

  private static final int ARP_COMPLETE = 0x2;

  /** Services often have no sbin on their PATH. */
  private static final List<String> IP_COMMANDS = List.of("ip", "/usr/sbin/ip", "/sbin/ip");

  /** A solicitation that could not leave is not counted, so an answer is not trusted for ever. */
  private static final long ANSWER_LIFE = TimeUnit.SECONDS.toNanos(5);

  private record Answer(NextHop hop, long solicitations, long time, State entry) {}

  private final Notices notices;
  private @Nullable Answer latest;
  private boolean lacksCommand;

  NeighbourTable(Notices notices) {
    this.notices = notices;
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
   * This table is not in /proc, and Java cannot speak netlink. An entry fails only after
   * solicitations, so the command is spared while their count stands still.
   */
  private State ipv6(NextHop hop) {
    long now = System.nanoTime();
    long solicitations =
        ProcTable.valueOf(
            "Icmp6OutNeighborSolicits", ProcTable.rows("/proc/net/dev_snmp6/" + hop.device()));
    Answer answer = latest;
    if (answer == null
        || answer.entry == State.UNRESOLVED
        || !answer.hop.equals(hop)
        || answer.solicitations != solicitations
        || now - answer.time > ANSWER_LIFE) {
      answer = new Answer(hop, solicitations, now, lacksCommand ? State.NONE : askCommand(hop));
      latest = answer;
    }
    return answer.entry;
  }

  private State askCommand(NextHop hop) {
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
        // Try the next place.
      }
    }
    lacksCommand = true;
    notices.warn("cannot tell whether the next hop " + hop.host() + " answers; install iproute2");
    return State.NONE;
  }
}
