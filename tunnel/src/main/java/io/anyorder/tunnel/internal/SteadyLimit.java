package io.anyorder.tunnel.internal;

import io.anyorder.common.internal.status.Status;
import io.anyorder.status.Event;
import java.util.OptionalInt;
import java.util.concurrent.TimeUnit;

/** Reports the largest datagram once the search for the MTU has come to rest. */
final class SteadyLimit {
  /** Longer than a step of the search takes on most paths. */
  private static final long STEADY = TimeUnit.SECONDS.toNanos(2);

  private final Status status;
  private OptionalInt latest = OptionalInt.empty();
  private long changedAt;
  private int reported;

  SteadyLimit(Status status) {
    this.status = status;
  }

  /** {@code bytes} is empty while no path is up. */
  void update(OptionalInt bytes, long now) {
    if (!bytes.equals(latest)) {
      latest = bytes;
      changedAt = now;
    } else if (bytes.isPresent() && bytes.getAsInt() != reported && now - changedAt >= STEADY) {
      reported = bytes.getAsInt();
      status.emit(new Event.DatagramLimit(reported));
    }
  }
}
