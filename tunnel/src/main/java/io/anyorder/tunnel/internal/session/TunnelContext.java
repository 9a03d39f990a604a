package io.anyorder.tunnel.internal.session;

import io.anyorder.common.internal.status.Status;
import io.anyorder.protocol.SharedKey;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.protocol.internal.runtime.Timers;
import io.anyorder.status.Metric;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** What the sessions of one end share. One thread writes it, and any may read the counters. */
public final class TunnelContext {
  public final Counters counters = new Counters();

  /** A client has one. Without any key, there is one that has no secret. */
  public final List<TunnelKey> keys = new ArrayList<>();

  public final Status status;
  final Timers timers = new Timers();

  public TunnelContext(Map<String, SharedKey> keysByName, Status status) {
    this.status = status;
    keysByName.forEach((name, key) -> keys.add(new TunnelKey(name, key, counters.fork())));
    if (keys.isEmpty()) {
      keys.add(new TunnelKey("none", null, counters.fork()));
    }
  }

  /** Dropping is how the tunnel slows TCP down, so it is no cause for a warning. */
  void dropped(boolean hasExpired) {
    status.increment(Metric.DATAGRAMS_DROPPED);
    status.add(Metric.DATAGRAMS_EXPIRED, hasExpired ? 1 : 0);
  }

  /** When {@link #handleTimeout} must next be called. */
  public long deadline() {
    return timers.deadline();
  }

  public void handleTimeout(long now) {
    timers.runDue(now);
  }
}
