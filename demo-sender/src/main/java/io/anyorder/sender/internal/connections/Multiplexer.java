package io.anyorder.sender.internal.connections;

import static java.util.Objects.requireNonNull;

import io.anyorder.common.internal.connections.Frame;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.TimeUnit;

/** Numbers a sender's connections, and turns what happens on them into frames. */
final class Multiplexer {
  /** The longest that a server is left unaware of a loss, once the link works again. */
  private static final long CENSUS_NANOS = TimeUnit.SECONDS.toNanos(1);

  /** With many connections on a slow link, each census waits until it is 2% of the traffic. */
  private static final double CENSUS_BITS_PER_CONNECTION = 2 * Long.SIZE / 0.02;

  private final long rate;
  private final Map<Long, Long> lengths = new LinkedHashMap<>();
  private long next = Frame.FIRST_CONNECTION;
  private long censusAt;

  Multiplexer(long rate, long now) {
    this.rate = rate;
    censusAt = now;
  }

  Frame.Data open() {
    lengths.put(next, 0L);
    return new Frame.Data(next++, 0, Unpooled.EMPTY_BUFFER);
  }

  Frame data(long connection, ByteBuf bytes) {
    long offset = requireNonNull(lengths.get(connection));
    lengths.put(connection, offset + bytes.readableBytes());
    return new Frame.Data(connection, offset, bytes);
  }

  Frame end(long connection, boolean isClean) {
    return new Frame.End(connection, requireNonNull(lengths.remove(connection)), isClean);
  }

  /** Censuses go on while nothing is open, since an outage of any length may have hidden an end. */
  boolean isCensusDue(long now) {
    double pause =
        Math.max(
            (double) CENSUS_NANOS,
            1e9 * CENSUS_BITS_PER_CONNECTION * lengths.size() / (double) rate);
    return next > Frame.FIRST_CONNECTION && (double) (now - censusAt) >= pause;
  }

  Frame census(long now) {
    censusAt = now;
    return new Frame.Census(next, new LinkedHashMap<>(lengths));
  }
}
