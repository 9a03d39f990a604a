package io.anyorder.transport.internal.proxy;

import io.anyorder.transport.Impairments;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;

/** The settings of a {@link Relay}. The observer sees only the forward direction. */
public record RelaySettings(
    InetSocketAddress listen,
    InetSocketAddress target,
    Impairments forward,
    Impairments backward,
    long seed,
    int maxClients,
    Duration idleTimeout,
    LinkObserver observer) {
  public static final InetSocketAddress DEFAULT_LISTEN =
      new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
  public static final int DEFAULT_MAX_CLIENTS = 1024;
  public static final Duration DEFAULT_IDLE_TIMEOUT = Duration.ofMinutes(2);

  /** Settings with an observer, a free loopback port, and equal impairments in both directions. */
  public static RelaySettings observed(
      InetSocketAddress target, Impairments impairments, long seed, LinkObserver observer) {
    return new RelaySettings(
        DEFAULT_LISTEN,
        target,
        impairments,
        impairments,
        seed,
        DEFAULT_MAX_CLIENTS,
        DEFAULT_IDLE_TIMEOUT,
        observer);
  }
}
