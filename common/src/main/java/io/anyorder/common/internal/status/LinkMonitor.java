package io.anyorder.common.internal.status;

import io.anyorder.protocol.internal.wire.Liveness;
import java.time.Duration;

/** Tells from a count of valid packets when a link goes silent, and when it returns. */
public final class LinkMonitor {
  private final Events events;
  private final Notices notices;
  private volatile long packets;
  private boolean isReportedDown;
  private volatile long heardAt;

  public LinkMonitor(Events events, Notices notices, long now) {
    this.events = events;
    this.notices = notices;
    heardAt = now;
  }

  /** Call it often, from one thread. */
  public void update(long validPackets, long now) {
    if (validPackets > packets) {
      if (isReportedDown && packets > 0) {
        notices.say("packets arrive again after " + Figures.duration(silence(now)));
      }
      if (isReportedDown || packets == 0) {
        events.emit("link_up");
      }
      packets = validPackets;
      heardAt = now;
      isReportedDown = false;
    } else if (!isReportedDown && !isUp(now)) {
      isReportedDown = true;
      events.emit("link_down");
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
