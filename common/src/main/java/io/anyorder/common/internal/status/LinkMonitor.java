package io.anyorder.common.internal.status;

import io.anyorder.protocol.internal.wire.Liveness;
import io.anyorder.status.Event;
import java.time.Duration;

/** Tells from a count of valid packets when a link goes silent, and when it returns. */
public final class LinkMonitor {
  private final Status status;
  private volatile long packets;
  private boolean isReportedDown;
  private volatile long heardAt;

  public LinkMonitor(Status status, long now) {
    this.status = status;
    heardAt = now;
  }

  /** Call it often, from one thread. */
  public void update(long validPackets, long now) {
    if (validPackets > packets) {
      if (isReportedDown || packets == 0) {
        status.emit(new Event.LinkUp(packets == 0 ? Duration.ZERO : silence(now)));
      }
      packets = validPackets;
      heardAt = now;
      isReportedDown = false;
    } else if (!isReportedDown && !isUp(now)) {
      isReportedDown = true;
      status.emit(new Event.LinkDown());
    }
  }

  /** The time since the last valid packet, or since the start. */
  public Duration silence(long now) {
    return Duration.ofNanos(Math.max(0, now - heardAt));
  }

  public boolean hasHeard() {
    return packets > 0;
  }

  public boolean isUp(long now) {
    return now - heardAt < Liveness.SILENCE;
  }
}
