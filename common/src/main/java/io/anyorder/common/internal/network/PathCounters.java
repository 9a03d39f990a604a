package io.anyorder.common.internal.network;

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

  /** The current destination, or the listening address. */
  public InetSocketAddress address() {
    return address.get();
  }

  public long packets() {
    return packets.get();
  }

  /** Counts UDP payload only. */
  public long bytes() {
    return bytes.get();
  }

  /** The packets that could not be sent. {@link #packets} does not include them. */
  public long errors() {
    return errors.get();
  }
}
