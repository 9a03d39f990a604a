package io.anyorder.transport;

import io.anyorder.transport.internal.proxy.LinkObserver;
import io.anyorder.transport.internal.proxy.Relay;
import io.anyorder.transport.internal.proxy.RelaySettings;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.Objects;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/**
 * A UDP proxy that behaves like a bad link, for tests.
 *
 * <pre>{@code
 * Impairments link = Impairments.builder().loss(0.10).reorder(32).build();
 * try (LossyProxy proxy = LossyProxy.builder().impairments(link).seed(7).start(server)) {
 *   // Send to proxy.localAddress() in place of the server.
 * }
 * }</pre>
 *
 * <p>All clients share one link in each direction, and replies go back to the client they are for.
 * The same seed and the same sequence of datagrams give the same losses and damage. Thread-safe.
 */
public final class LossyProxy implements AutoCloseable {
  private final Relay relay;

  private LossyProxy(Relay relay) {
    this.relay = relay;
  }

  public static Builder builder() {
    return new Builder();
  }

  /** The address that clients send to. */
  public InetSocketAddress localAddress() {
    return relay.endpoint().localAddress();
  }

  /** Changes both directions, for the datagrams that arrive once this has returned. */
  public void impair(Impairments bothWays) {
    impair(bothWays, bothWays);
  }

  /** Changes each direction, for the datagrams that arrive once this has returned. */
  public void impair(Impairments forward, Impairments backward) {
    relay.impair(
        Objects.requireNonNull(forward, "forward"), Objects.requireNonNull(backward, "backward"));
  }

  /** The counts from the clients to the target. Still available after {@link #close}. */
  public LinkCounters forward() {
    return relay.forward();
  }

  /** The counts from the target to the clients. Still available after {@link #close}. */
  public LinkCounters backward() {
    return relay.backward();
  }

  /** Datagrams dropped before the proxy could read them: see {@link UdpEndpoint#kernelDrops}. */
  public OptionalLong kernelDrops() {
    return relay.endpoint().kernelDrops();
  }

  /**
   * Waits until every datagram read so far has been sent or dropped.
   *
   * @return false if datagrams were still held after {@code timeout}
   */
  public boolean awaitEmpty(Duration timeout) throws InterruptedException {
    return relay.awaitEmpty(timeout);
  }

  /** Stops at once. Datagrams that are still held are not sent. */
  @Override
  public void close() {
    relay.close();
  }

  /** Settings for a proxy. */
  public static final class Builder {
    private InetSocketAddress listen = RelaySettings.DEFAULT_LISTEN;
    private Impairments forward = Impairments.NONE;
    private @Nullable Impairments backward;
    private long seed;
    private int maxClients = RelaySettings.DEFAULT_MAX_CLIENTS;
    private Duration idleTimeout = RelaySettings.DEFAULT_IDLE_TIMEOUT;

    private Builder() {}

    /** Where to listen: by default a free loopback port. */
    public Builder listen(InetSocketAddress address) {
      listen = Objects.requireNonNull(address, "address");
      return this;
    }

    /** What happens to datagrams, in each direction independently. By default nothing. */
    public Builder impairments(Impairments impairments) {
      forward = Objects.requireNonNull(impairments, "impairments");
      return this;
    }

    /** Separate impairments for datagrams from the target to the clients. */
    public Builder backwardImpairments(Impairments impairments) {
      backward = Objects.requireNonNull(impairments, "impairments");
      return this;
    }

    /** Seeds every random decision: 0 by default. */
    public Builder seed(long seed) {
      this.seed = seed;
      return this;
    }

    /** The most clients at a time, each of which takes a socket: 1,024 by default. */
    public Builder maxClients(int clients) {
      if (clients < 1) {
        throw new IllegalArgumentException("maxClients must be 1 or more, not " + clients);
      }
      maxClients = clients;
      return this;
    }

    /** Forgets a client that is idle in both directions for this long: 2 minutes by default. */
    public Builder idleTimeout(Duration timeout) {
      if (timeout.compareTo(Duration.ofMillis(1)) < 0) {
        throw new IllegalArgumentException("idleTimeout must be 1 ms or more, not " + timeout);
      }
      idleTimeout = timeout;
      return this;
    }

    /** Starts a proxy in front of {@code target}, on a thread of its own. */
    public LossyProxy start(InetSocketAddress target) throws IOException {
      Impairments back = backward == null ? forward : backward;
      return new LossyProxy(
          new Relay(
              new RelaySettings(
                  listen,
                  target,
                  forward,
                  back,
                  seed,
                  maxClients,
                  idleTimeout,
                  LinkObserver.NONE)));
    }
  }
}
