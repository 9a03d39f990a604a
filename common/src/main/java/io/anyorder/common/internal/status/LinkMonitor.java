package io.anyorder.common.internal.status;

import io.anyorder.protocol.internal.wire.Liveness;
import io.anyorder.status.Event;
import java.time.Duration;
import java.util.concurrent.TimeUnit;

/** Tells from a count of valid packets when a link goes silent, and when it returns. */
public final class LinkMonitor {
  /** A sender that does not resend is never silent for longer, unless its packets are lost. */
  private static final long LONGEST_PAUSE =
      Liveness.HEARTBEAT_INTERVAL + TimeUnit.SECONDS.toNanos(1);

  /** By then an idle drop folder has repeated its latest number, and the gap has been given up. */
  private static final long TIME_TO_KNOW = TimeUnit.SECONDS.toNanos(8);

  private final Status status;
  private volatile long packets;
  private boolean isReportedDown;
  private volatile long heardAt;
  private volatile long knownAt;

  public LinkMonitor(Status status, long now) {
    this.status = status;
    heardAt = now;
    knownAt = now;
  }

  /** Call it often, from one thread. */
  public void update(long validPackets, long now) {
    if (validPackets > packets) {
      if (isReportedDown || packets == 0) {
        status.emit(new Event.LinkUp(packets == 0 ? Duration.ZERO : silence(now)));
      }
      knownAt = now - heardAt > LONGEST_PAUSE ? now + TIME_TO_KNOW : knownAt;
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

  /** Whether a silence may have cost data that does not show as lost yet. */
  public boolean isInDoubt(long now) {
    return now - heardAt > LONGEST_PAUSE || now - knownAt < 0;
  }

  public boolean isUp(long now) {
    return now - heardAt < Liveness.SILENCE;
  }
}
