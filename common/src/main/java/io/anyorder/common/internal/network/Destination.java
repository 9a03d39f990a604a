package io.anyorder.common.internal.network;

import io.anyorder.common.internal.status.Status;
import io.anyorder.status.Problem;
import io.anyorder.transport.internal.report.Text;
import io.anyorder.transport.internal.socket.Addresses;
import io.netty.util.NetUtil;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * An address to send to, whose host name is resolved again periodically. The address changes only
 * when DNS no longer lists it, since a flow split between two hosts is useless to both.
 */
public final class Destination implements AutoCloseable {

  private static final Duration REFRESH = Duration.ofSeconds(5);

  /** Resolving a scoped address asks only the kernel, so it can be done more often. */
  private static final Duration SCOPE_REFRESH = Duration.ofMillis(250);

  /** Returns at least one address of a host. May block. */
  public interface Resolver {
    List<InetAddress> lookUp(String host) throws UnknownHostException;
  }

  private final InetSocketAddress name;
  private final Resolver resolver;
  private final Status status;
  private final @Nullable ScheduledExecutorService refresher;
  private volatile InetSocketAddress address;

  /** Prefers the addresses that can be reached from {@code source}. */
  public Destination(InetSocketAddress name, @Nullable InetAddress source, Status status)
      throws UnknownHostException {
    this(
        name,
        host -> routed(preferring(source, List.of(InetAddress.getAllByName(host)))),
        name.getHostString().contains("%") ? SCOPE_REFRESH : REFRESH,
        status);
  }

  @SuppressWarnings("FutureReturnValueIgnored") // It runs until the executor is shut down.
  public Destination(InetSocketAddress name, Resolver resolver, Duration refresh, Status status)
      throws UnknownHostException {
    this.name = name;
    this.resolver = resolver;
    this.status = status;
    String host = name.getHostString();
    try {
      address = new InetSocketAddress(resolver.lookUp(host).get(0), name.getPort());
    } catch (UnknownHostException e) {
      throw new UnknownHostException("unknown host " + Text.printable(host));
    }
    if (NetUtil.createByteArrayFromIpAddressString(host) != null && !host.contains("%")) {
      refresher = null;
    } else {
      refresher =
          Executors.newSingleThreadScheduledExecutor(
              new DefaultThreadFactory("anyorder-dns", true));
      long nanos = refresh.toNanos();
      refresher.scheduleWithFixedDelay(this::refresh, nanos, nanos, TimeUnit.NANOSECONDS);
    }
  }

  public InetSocketAddress address() {
    return address;
  }

  /** A local wildcard address that reaches all destinations, even if their family changes. */
  public static InetSocketAddress localFor(List<Destination> destinations) {
    Set<InetSocketAddress> needed = new HashSet<>();
    for (Destination destination : destinations) {
      needed.add(destination.refresher == null ? Addresses.localFor(destination.address) : null);
    }
    InetSocketAddress only = needed.size() == 1 ? needed.iterator().next() : null;
    return only != null ? only : new InetSocketAddress(Addresses.wildcard(), 0);
  }

  private void refresh() {
    String host = Text.printable(name.getHostString());
    try {
      List<InetSocketAddress> listed =
          preferring(address.getAddress(), resolver.lookUp(name.getHostString())).stream()
              .map(found -> new InetSocketAddress(found, name.getPort()))
              .toList();
      if (listed.stream().noneMatch(this::isCurrent)) {
        address = listed.get(0);
        status.info(host + " is now " + this);
      }
    } catch (UnknownHostException e) {
      status.warn(Problem.NETWORK, "cannot look up " + host + "; still sending to " + this);
    }
  }

  private boolean isCurrent(InetSocketAddress other) {
    return other.equals(address) && Addresses.scopeOf(other) == Addresses.scopeOf(address);
  }

  /** The addresses to which this host has a route, or all if there are none. */
  static List<InetAddress> routed(List<InetAddress> all) {
    List<InetAddress> routed = all.stream().filter(Destination::hasRoute).toList();
    return routed.isEmpty() ? all : routed;
  }

  private static boolean hasRoute(InetAddress host) {
    try {
      Addresses.sourceFor(new InetSocketAddress(host, 0), null, null);
      return true;
    } catch (IOException noRoute) {
      return false;
    }
  }

  /** The addresses in the same family as {@code like}, or all if there are none. */
  private static List<InetAddress> preferring(@Nullable InetAddress like, List<InetAddress> all) {
    List<InetAddress> sameFamily =
        all.stream()
            .filter(each -> like != null && each.getAddress().length == like.getAddress().length)
            .toList();
    return sameFamily.isEmpty() ? all : sameFamily;
  }

  @Override
  public void close() {
    if (refresher != null) {
      refresher.shutdownNow();
    }
  }

  @Override
  public String toString() {
    return Addresses.formatWithFamily(address);
  }
}
