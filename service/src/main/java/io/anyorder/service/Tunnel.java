package io.anyorder.service;

import static io.anyorder.service.UnusableSettingException.using;
import static java.util.Objects.requireNonNull;

import io.anyorder.common.internal.network.Destination;
import io.anyorder.common.internal.status.Status;
import io.anyorder.protocol.InvalidSettingException;
import io.anyorder.protocol.SharedKey;
import io.anyorder.status.Event;
import io.anyorder.status.Stats;
import io.anyorder.tunnel.internal.TunnelClient;
import io.anyorder.tunnel.internal.TunnelEnd;
import io.anyorder.tunnel.internal.TunnelServer;
import io.anyorder.tunnel.internal.UplinkSettings;
import io.anyorder.tunnel.internal.multipath.Connection;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One end of a tunnel, which carries UDP both ways over one or more bad links.
 *
 * <pre>{@code
 * try (Tunnel client = Tunnel.client(local, server, new Link().key(key))
 *     .from("eth1").from("wwan0").start()) {
 *   client.await();
 * }
 * }</pre>
 */
public final class Tunnel implements Service {
  private final TunnelEnd end;
  private final Hosts hosts;
  private final CompletableFuture<Void> stop = new CompletableFuture<>();
  private final AtomicBoolean isClosed = new AtomicBoolean();

  private Tunnel(TunnelEnd end, Hosts hosts) {
    this.end = end;
    this.hosts = hosts;
  }

  /** Begins a client, to which programs send at {@code listen}. Its link sets both directions. */
  public static Builder client(InetSocketAddress listen, InetSocketAddress server, Link link) {
    return new Builder(false, listen, server, link);
  }

  /**
   * Begins a server, which passes datagrams to {@code target}. Of the link it takes the key, and
   * the rate as a cap on each client's.
   */
  public static Builder server(InetSocketAddress listen, InetSocketAddress target, Link link) {
    return new Builder(true, listen, target, link);
  }

  /** Where it listens: for programs at a client, and for clients at a server. */
  public InetSocketAddress address() {
    return end.address();
  }

  /**
   * The longest datagram that now fits one packet on each path that is up, or on a new path if none
   * is. Longer ones are split. A client reports where it settles by {@link Event.DatagramLimit}.
   */
  public int largestDatagram() {
    return end.largestDatagram();
  }

  @Override
  public Stats stats() {
    return end.stats();
  }

  @Override
  public void stop() {
    stop.complete(null);
  }

  /** Waits until it is stopped. Programs that use UDP expect loss, so the result is true. */
  @Override
  public boolean await() {
    end.await(stop);
    return true;
  }

  @Override
  public void close() {
    stop();
    if (!isClosed.getAndSet(true)) {
      end.close();
      hosts.close();
    }
  }

  /** The settings of either end. */
  public static final class Builder {
    private final boolean isServer;
    private final InetSocketAddress listen;
    private final Link link;
    private final List<InetSocketAddress> remotes = new ArrayList<>();
    private final Set<String> from = new LinkedHashSet<>();
    private final Set<String> standby = new LinkedHashSet<>();
    private final Map<String, SharedKey> keys = new LinkedHashMap<>();
    private @Nullable Duration hold;
    private Consumer<? super Event> listener = event -> {};

    private Builder(boolean isServer, InetSocketAddress listen, InetSocketAddress to, Link link) {
      this.isServer = isServer;
      this.listen = requireNonNull(listen, "listen");
      this.link = requireNonNull(link, "link");
      remotes.add(requireNonNull(to, "to"));
    }

    /** For a client: another address of the server. Each uplink has a path to each address. */
    public Builder to(InetSocketAddress server) {
      remotes.add(requireNonNull(server, "server"));
      return this;
    }

    /** For a client: sends from this local address or interface. Repeat it for several paths. */
    public Builder from(String uplink) {
      from.add(requireNonNull(uplink, "uplink"));
      return this;
    }

    /** Like {@link #from}, but the uplink carries only probes while another path works. */
    public Builder standby(String uplink) {
      standby.add(requireNonNull(uplink, "uplink"));
      return this;
    }

    /** For a client: how long datagrams wait behind a missing one. Default: from the delays. */
    public Builder hold(Duration time) {
      hold = requireNonNull(time, "time");
      return this;
    }

    /** Adds a key, under a name for events and statistics. A server takes one for each client. */
    public Builder key(String name, SharedKey key) {
      if (keys.putIfAbsent(name, requireNonNull(key, "key")) != null) {
        throw InvalidSettingException.of("key", "two keys are named %s; rename one", name);
      }
      return this;
    }

    /** Sets the listener; see {@link Service}. */
    public Builder onEvent(Consumer<? super Event> value) {
      listener = requireNonNull(value, "listener");
      return this;
    }

    /**
     * Checks the settings without trying any socket.
     *
     * @throws InvalidSettingException for the first mistake
     */
    public void check() {
      Map<String, SharedKey> all = allKeys();
      if (!isServer && all.size() > 1) {
        throw InvalidSettingException.of("key", "a client has one {key}");
      } else if (uplinks().size() * remotes.size() > Connection.MAX_PATHS) {
        throw InvalidSettingException.of(
            List.of("from", "to"),
            "each {from} has a path to each {to}, and the limit is %s paths",
            Connection.MAX_PATHS);
      }
      link.checkKey(
          !all.isEmpty(), isServer ? "listen" : "to", isServer ? List.of(listen) : remotes);
      link.toTunnel(hold);
    }

    /** Checks the settings, and binds the socket. A client connects in the background. */
    public Tunnel start() throws IOException {
      check();
      var hosts = new Hosts();
      try {
        return new Tunnel(open(hosts), hosts);
      } catch (IOException | RuntimeException e) {
        hosts.close();
        throw e;
      }
    }

    private TunnelEnd open(Hosts hosts) throws IOException {
      var status = new Status(listener);
      String near = isServer ? "listen" : "udp-in";
      String far = isServer ? "udp-out" : "to";
      List<UplinkSettings> paths = new ArrayList<>();
      for (String uplink : uplinks()) {
        for (InetSocketAddress remote : remotes) {
          Destination to = hosts.remote(far, remote, UplinkSettings.addressOf(uplink), status);
          paths.add(new UplinkSettings(uplink, to, standby.contains(uplink)));
        }
      }
      InetSocketAddress local = Hosts.local(near, "", listen);
      if (paths.stream().anyMatch(path -> local.equals(path.server().address()))) {
        throw InvalidSettingException.of(
            List.of(near, far),
            "it would send to the address that it listens on; choose another port");
      }
      Destination target = paths.get(0).server();
      return using(
          near,
          "",
          () ->
              isServer
                  ? new TunnelServer(local, target, link.rateOr(Long.MAX_VALUE), allKeys(), status)
                  : new TunnelClient(local, paths, link.toTunnel(hold), allKeys(), status));
    }

    /** The empty one leaves the choice to the system. */
    private Set<String> uplinks() {
      Set<String> uplinks = new LinkedHashSet<>(from.isEmpty() || isServer ? Set.of("") : from);
      uplinks.addAll(isServer ? Set.of() : standby);
      return uplinks;
    }

    private Map<String, SharedKey> allKeys() {
      Map<String, SharedKey> all = new LinkedHashMap<>(keys);
      Optional.ofNullable(link.key()).ifPresent(key -> all.put("link", key));
      return all;
    }
  }
}
