package io.anyorder.transport;

import io.anyorder.netty.MultisetCodec;
import io.anyorder.protocol.Counter;
import io.anyorder.transport.internal.report.Meters;
import io.anyorder.transport.internal.report.Series;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tag;
import io.micrometer.core.instrument.binder.MeterBinder;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.LongSupplier;

/**
 * Publishes a codec's counters to Micrometer. The registry reads them when it is scraped, so they
 * cost the codec nothing more. Closing removes the meters.
 *
 * <pre>{@code
 * new CodecMetrics(codec, Tags.of("link", "uplink")).bindTo(registry);
 * }</pre>
 */
public final class CodecMetrics implements MeterBinder, AutoCloseable {
  private final Meters meters;

  /**
   * Meters for a codec.
   *
   * @param tags distinguish codecs in one registry; all of them must use the same tag keys
   */
  public CodecMetrics(MultisetCodec codec, Iterable<Tag> tags) {
    meters = new Meters(readings(codec), tags);
  }

  /** Meters for a codec and, on Linux, for the datagrams that the kernel drops on its socket. */
  public CodecMetrics(MultisetCodec codec, UdpEndpoint endpoint, Iterable<Tag> tags) {
    Map<Series, LongSupplier> readings = readings(codec);
    if (endpoint.kernelDrops().isPresent()) {
      readings.put(Series.counter("kernel_drops"), () -> endpoint.kernelDrops().orElse(0));
    }
    meters = new Meters(readings, tags);
  }

  private static Map<Series, LongSupplier> readings(MultisetCodec codec) {
    Map<Series, LongSupplier> readings = new LinkedHashMap<>();
    for (Counter counter : Counter.values()) {
      readings.put(Series.of(counter), () -> codec.count(counter));
    }
    readings.put(Series.gauge("buffered_bytes"), codec::bufferedBytes);
    return readings;
  }

  @Override
  public void bindTo(MeterRegistry registry) {
    meters.bindTo(registry);
  }

  @Override
  public void close() {
    meters.unbind();
  }
}
