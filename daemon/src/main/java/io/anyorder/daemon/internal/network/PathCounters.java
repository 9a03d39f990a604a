package io.anyorder.daemon.internal.network;

import java.net.InetSocketAddress;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;

/** The traffic to one destination, or on one listening socket. Any thread may read it. */
public final class PathCounters {
  private final Supplier<InetSocketAddress> address;
  private final AtomicLong packets = new AtomicLong();
  private final AtomicLong bytes = new AtomicLong();
  private final AtomicLong errors = new AtomicLong();

  public PathCounters(Supplier<InetSocketAddress> address) {
    this.address = address;
  }

  public void carried(int packetCount, int byteCount) {
    packets.addAndGet(packetCount);
    bytes.addAndGet(byteCount);
  }

  public void failed(int packetCount) {
    errors.addAndGet(packetCount);
  }

  /** Where the path leads now, or where it listens. */
  public InetSocketAddress address() {
    return address.get();
  }

  public long packets() {
    return packets.get();
  }

  /** The UDP payload of those packets. */
  public long bytes() {
    return bytes.get();
  }

  /** The packets that could not be sent, which are not among {@link #packets}. */
  public long errors() {
    return errors.get();
  }
}
