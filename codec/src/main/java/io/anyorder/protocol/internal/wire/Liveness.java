package io.anyorder.protocol.internal.wire;

import java.time.Duration;
import java.util.concurrent.TimeUnit;

/** The timeouts, in nanoseconds, that tell an idle flow from a dead one. */
public final class Liveness {
  /** The delay after the last message. It is short, so that a loss at the tail is seen early. */
  public static final long FIRST_HEARTBEAT = TimeUnit.SECONDS.toNanos(1);

  /** RFC 8085, 3.1.3, allows a sender without feedback one datagram every 3 seconds. */
  public static final long HEARTBEAT_INTERVAL = TimeUnit.SECONDS.toNanos(3);

  /** A heartbeat that goes again if it is lost can be rarer. */
  public static final long RESENT_HEARTBEAT_INTERVAL = TimeUnit.SECONDS.toNanos(10);

  /** This many heartbeats in a row must be lost before an idle flow seems dead. */
  public static final int HEARTBEATS_PER_SILENCE = 4;

  public static final long SILENCE = (HEARTBEATS_PER_SILENCE + 1) * HEARTBEAT_INTERVAL;

  /** How long a daemon holds on to a silent flow's unfinished data. */
  public static final Duration MAX_SILENCE = Duration.ofMinutes(10);

  /** A pipeline's flow to a peer is ended after this long without messages. */
  public static final long IDLE = TimeUnit.SECONDS.toNanos(30);

  /** How long a receiver remembers a stopped flow, to resume it or to refuse its old packets. */
  public static final long RETENTION = TimeUnit.HOURS.toNanos(24);

  private Liveness() {}
}
