package io.anyorder.bench.endtoend;

import io.anyorder.netty.MultisetCodec;
import io.anyorder.protocol.SharedKey;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.UnaryOperator;

/** The pipelines that {@link Throughput} measures, by name. */
final class Pipelines {
  private static final int LARGE = 64 << 10;
  private static final int DATAGRAM = 1232;
  private static final int SMALL = 100;

  private Pipelines() {}

  static Map<String, Throughput.Pipeline> all() {
    SharedKey key = SharedKey.generate();
    Map<String, Throughput.Pipeline> all = new LinkedHashMap<>();
    all.put("batched", new Throughput.Pipeline(false, DATAGRAM, 0, null));
    all.put("offloaded", new Throughput.Pipeline(true, DATAGRAM, 0, null));
    all.put("coded", coded(LARGE, 0, codec -> codec.fec(32, 8)));
    all.put("lossy", coded(LARGE, 0.1, codec -> codec.expectLoss(0.1)));
    all.put("keyed", coded(LARGE, 0, codec -> codec.fec(32, 8).key(key)));
    all.put("small-plain", new Throughput.Pipeline(false, SMALL, 0, null));
    all.put("small-coded", coded(SMALL, 0, codec -> codec.fec(32, 8)));
    return all;
  }

  private static Throughput.Pipeline coded(
      int size, double dropped, UnaryOperator<MultisetCodec.Builder> settings) {
    return new Throughput.Pipeline(
        true, size, dropped, settings.apply(MultisetCodec.builder().rate(Long.MAX_VALUE))::build);
  }
}
