package io.anyorder.transport.internal.daemon;

import io.anyorder.transport.internal.socket.Addresses;
import io.netty.util.NetUtil;
import io.netty.util.concurrent.DefaultThreadFactory;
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

/** An address to send to, whose host name is looked up again from time to time. */
public final class Destination implements AutoCloseable {
  public static final Duration REFRESH = Duration.ofSeconds(5);

  /** Finds a host's address. It may block. */
  public interface Resolver {
    InetAddress lookUp(String host) throws UnknownHostException;
  }

  private final InetSocketAddress name;
  private final Resolver resolver;
  private final Notices notices;
  private final Throttle warnings;
  private final @Nullable ScheduledExecutorService refresher;
  private volatile InetSocketAddress address;

  public Destination(InetSocketAddress name, Notices notices) throws UnknownHostException {
    this(name, InetAddress::getByName, REFRESH, notices);
  }

  @SuppressWarnings("FutureReturnValueIgnored") // It runs until the executor is shut down.
  public Destination(InetSocketAddress name, Resolver resolver, Duration refresh, Notices notices)
      throws UnknownHostException {
    this.name = name;
    this.resolver = resolver;
    this.notices = notices;
    warnings = new Throttle(notices::warn, 1);
    String host = name.getHostString();
    try {
      address = new InetSocketAddress(resolver.lookUp(host), name.getPort());
    } catch (UnknownHostException e) {
      throw new UnknownHostException("unknown host " + Text.printable(host));
    }
    if (NetUtil.createByteArrayFromIpAddressString(host) != null) {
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

  /**
   * A free port from which all of them can be reached, whatever family their names come to have.
   */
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
      var found = new InetSocketAddress(resolver.lookUp(name.getHostString()), name.getPort());
      if (!found.equals(address)) {
        address = found;
        notices.say(host + " is now " + this);
      }
    } catch (UnknownHostException e) {
      warnings.warn(() -> "cannot look up " + host + "; still sending to " + this);
    }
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
