package io.anyorder.common.internal.network;

import static java.util.Objects.requireNonNull;

import io.anyorder.common.internal.status.Status;
import io.anyorder.transport.UdpEndpoint;
import io.anyorder.transport.internal.socket.Addresses;
import io.anyorder.transport.internal.socket.Multicast;
import io.anyorder.transport.internal.socket.Sockets;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoop;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.function.IntPredicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A daemon's socket for sending, and a watch on whether what it takes really leaves the host. A
 * message counts as having left only once the paths have been seen to work after it was written.
 */
public final class OutboundLink implements AutoCloseable {
  /** At 100 Mbit/s, a failure that goes unseen for this long costs 2.5 MB. */
  private static final long POLL_MILLIS = 200;

  /** A neighbour on a cable answers well within this. */
  private static final long QUICK_POLL_MILLIS = 10;

  /**
   * How long writers are held back for a link that does not work. Ethernet takes 3 s to come up.
   */
  private static final long HOLD_NANOS = TimeUnit.SECONDS.toNanos(5);

  private final List<OutboundPath> paths;
  private final InetSocketAddress local;
  private final Egress egress;
  private final IntPredicate survivesLossOf;
  private final List<RouteCheck> routeChecks = new ArrayList<>();
  private final AtomicLong begun = new AtomicLong();
  private final AtomicLong finished = new AtomicLong();
  private final AtomicLong losses = new AtomicLong();
  private final CountDownLatch stopped = new CountDownLatch(1);
  private @Nullable Thread watcher;
  private @Nullable GroupInterface groups;

  private @Nullable EventLoop loop;
  private Supplier<ChannelHandler> readers = ChannelInboundHandlerAdapter::new;
  private long confirmed;
  private volatile boolean isUsable;
  private volatile boolean isSufficient;
  private volatile long usableAt = System.nanoTime();

  /** {@code survivesLossOf} says whether messages get through with that many paths down. */
  public OutboundLink(
      List<Destination> destinations, Egress egress, IntPredicate survivesLossOf, Status status) {
    this.egress = egress;
    this.survivesLossOf = survivesLossOf;
    local = egress.localFor(destinations);
    List<OutboundPath> all = new ArrayList<>();
    if (egress.usesFrom()) {
      addPaths(all, destinations, null, status);
    }
    for (Uplink uplink : egress.uplinks()) {
      addPaths(all, destinations, new UplinkChannel(uplink, destinations, egress.dscp()), status);
    }
    paths = List.copyOf(all);
  }

  /** A host is asked from another port, which a firewall that expects a fixed one might refuse. */
  private void addPaths(
      List<OutboundPath> all,
      List<Destination> destinations,
      @Nullable UplinkChannel own,
      Status status) {
    InetSocketAddress from = own == null ? local : own.uplink.address();
    InetAddress source = own == null ? egress.source() : own.uplink.source();
    for (Destination destination : destinations) {
      RefusalProbe probe =
          from != null && from.getPort() == 0 ? new RefusalProbe(source, egress.dscp()) : null;
      all.add(new OutboundPath(destination, own, probe, status));
      routeChecks.add(new RouteCheck(source, status));
    }
  }

  /** Whether many hosts may hear it: some destination is a group or a broadcast address. */
  public boolean isGroup() {
    return paths.stream()
        .map(OutboundPath::address)
        .anyMatch(to -> Multicast.isGroup(to) || Addresses.isBroadcast(to.getAddress()));
  }

  /** The paths that carry data on a one-way link. */
  public int activePaths() {
    return (int) paths.stream().filter(path -> !path.isStandby()).count();
  }

  /** Sets what reads the sockets of further uplinks. Call it before {@link #bind}. */
  public void readUplinksWith(Supplier<ChannelHandler> handlers) {
    readers = handlers;
  }

  public List<OutboundPath> paths() {
    return paths;
  }

  /** Whether messages get through with that many paths down. */
  public boolean survivesLossOf(int deadPaths) {
    return survivesLossOf.test(deadPaths);
  }

  /** Binds the socket, which the caller closes. Call it once. */
  public UdpEndpoint bind(UdpEndpoint.Builder builder, ChannelHandler... handlers)
      throws IOException {
    if (egress.dscp() != 0) {
      builder.option(ChannelOption.IP_TOS, egress.dscp() << 2);
    }
    UdpEndpoint endpoint = builder.bind(local, handlers);
    Sockets.allowBroadcast(endpoint.channel());
    paths.forEach(path -> path.bound(endpoint.channel()));
    synchronized (this) {
      loop = endpoint.channel().eventLoop();
      groups =
          new GroupInterface(
              endpoint.channel(),
              egress,
              paths.stream().map(OutboundPath::address).filter(Multicast::isGroup).toList());
    }
    check();
    return endpoint;
  }

  /** {@code sendProbe} sends a packet without data, which makes the kernel look for a next hop. */
  public void startWatching(Runnable sendProbe) {
    watcher = new DefaultThreadFactory("anyorder-link", true).newThread(() -> watch(sendProbe));
    watcher.start();
  }

  /** Call it before closing the socket. */
  public void stopWatching() throws InterruptedException {
    stopped.countDown();
    if (watcher != null) {
      watcher.join();
    }
  }

  public void messageBegun() {
    begun.incrementAndGet();
  }

  public void messageFinished(boolean taken) {
    losses.addAndGet(taken ? 0 : 1);
    finished.incrementAndGet();
  }

  /** Rises whenever a message did not leave, or may not have. Exact after {@link #check}. */
  public long losses() {
    return losses.get();
  }

  /** Whether enough paths work for messages to get through. */
  public boolean isSufficient() {
    return isSufficient;
  }

  /** Waits until a path works, or until all have been down for 5 s. */
  public boolean awaitUsable() throws InterruptedException {
    while (!isUsable && System.nanoTime() - usableAt < HOLD_NANOS) {
      Thread.sleep(1);
    }
    return isUsable;
  }

  /** Reads the state of every path now. */
  public synchronized void check() {
    long finishedBefore = finished.get();
    int failed = 0;
    for (int i = 0; i < paths.size(); i++) {
      OutboundPath path = paths.get(i);
      long packets = path.packetsTaken();
      failed +=
          path.state().handle(read(path, routeChecks.get(i)), packets, System.nanoTime())
                  && !path.isStandby()
              ? 1
              : 0;
    }
    boolean isKnown = count(PathState.Phase.TRYING) == 0;
    if (failed > 0 && !survivesLossOf.test(failed)) {
      losses.addAndGet(begun.get() > confirmed ? 1 : 0);
      confirmed = finishedBefore;
    } else if (isKnown) {
      confirmed = finishedBefore;
    }
    int down = count(PathState.Phase.DOWN);
    isSufficient = isKnown && (down == 0 || survivesLossOf.test(down));
    usableAt = isUsable ? System.nanoTime() : usableAt;
    isUsable =
        isKnown && paths.stream().anyMatch(path -> path.state().phase() == PathState.Phase.UP);
  }

  /** As {@link #check}, but it waits for a next hop that is being asked for. */
  public void checkUntilKnown() throws InterruptedException {
    for (check(); count(PathState.Phase.TRYING) > 0; check()) {
      Thread.sleep(QUICK_POLL_MILLIS);
    }
  }

  private RouteState read(OutboundPath path, RouteCheck routeCheck) {
    InetSocketAddress address = path.address();
    if (Multicast.isGroup(address)) {
      return requireNonNull(groups).refresh(address);
    }
    UplinkChannel own = path.own();
    if (own != null) {
      RouteState socket = own.refresh(requireNonNull(loop), readers);
      if (own.uplink.address() == null || socket.status() == RouteState.Status.BLOCKED) {
        return socket;
      }
    }
    RouteState reading = routeCheck.read(address);
    if (reading.status() == RouteState.Status.UNRESOLVED
        && path.state().phase() == PathState.Phase.UP) {
      // The kernel keeps packets while it asks again for a neighbour that it has forgotten.
      LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(QUICK_POLL_MILLIS));
      return routeCheck.read(address);
    }
    return reading;
  }

  private int count(PathState.Phase phase) {
    return (int)
        paths.stream().filter(path -> !path.isStandby() && path.state().phase() == phase).count();
  }

  private void watch(Runnable sendProbe) {
    try {
      // Probes slow down, so that a silent hop is sent only a handful.
      for (long pause = QUICK_POLL_MILLIS; ; check()) {
        boolean isTrying = count(PathState.Phase.TRYING) > 0;
        if (isTrying) {
          sendProbe.run();
        }
        if (stopped.await(isTrying ? pause : POLL_MILLIS, TimeUnit.MILLISECONDS)) {
          return;
        }
        pause = isTrying ? Math.min(2 * pause, POLL_MILLIS) : QUICK_POLL_MILLIS;
      }
    } catch (InterruptedException | RejectedExecutionException closed) {
      // The link is no longer in use.
    }
  }

  /** Call it after closing the socket. */
  @Override
  public void close() {
    stopped.countDown();
    synchronized (this) {
      paths.forEach(OutboundPath::close);
      if (groups != null) {
        groups.close();
      }
    }
  }
}
