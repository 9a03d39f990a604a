package io.anyorder.protocol.internal.feedback;

import io.anyorder.protocol.internal.link.Path;
import io.anyorder.protocol.internal.runtime.Route;
import java.util.BitSet;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.TimeUnit;

/** The paths whose hosts have said that nobody listens. */
final class Refusals {
  /** A pause after which whoever waited for the data may have stopped the receiver. */
  private static final long PAUSE = TimeUnit.MILLISECONDS.toNanos(75);

  private final BitSet refused = new BitSet();

  /**
   * Whether a silent receiver may have got everything and left. Its host would then refuse too, so
   * it must not be asked.
   */
  static boolean mayHaveLeft(Collection<Unconfirmed> flows, long dataSentAt, long now) {
    boolean hasPaused = now - PAUSE > dataSentAt;
    return dataSentAt != Long.MIN_VALUE
        && flows.stream()
            .anyMatch(flow -> flow.owner.hasSentAll() || (hasPaused && flow.owner.hasBegun()));
  }

  /** Asks a path's host, or with a length of 0 only listens. Returns whether a packet has left. */
  boolean ask(List<Path> paths, int path, byte[] ping, int length) {
    Route.HostReply reply = paths.get(path).route().askHost(ping, length);
    if (reply == Route.HostReply.REFUSED) {
      refused.set(path);
    }
    return reply != Route.HostReply.NOT_ASKED && length > 0;
  }

  /** Whether that many hosts have refused, which is then forgotten. */
  boolean take(int hosts) {
    boolean haveAll = refused.cardinality() == hosts;
    if (haveAll) {
      clear();
    }
    return haveAll;
  }

  void clear() {
    refused.clear();
  }
}
