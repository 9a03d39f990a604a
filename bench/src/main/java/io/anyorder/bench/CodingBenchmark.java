package io.anyorder.bench;

import io.anyorder.fec.internal.BlockCode;
import io.anyorder.fec.internal.gf256.ReedSolomon;
import io.anyorder.fec.internal.gf65536.LongReedSolomon;
import io.anyorder.fec.internal.kernel.Kernels;
import java.util.Arrays;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.AuxCounters;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Level;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Warmup;

/** Reed-Solomon on one thread. The {@code megabytes} rows of the result are MB/s of data. */
@State(Scope.Thread)
@OutputTimeUnit(TimeUnit.SECONDS)
@Warmup(iterations = 3, time = 1)
@Measurement(iterations = 5, time = 1)
@Fork(1)
public class CodingBenchmark {
  private static final int LENGTH = 1216;

  /** The kernel and the block. More than 255 packets are coded over GF(2^16). */
  @Param({
    "plain:10+4",
    "vector:10+4",
    "plain:32+8",
    "vector:32+8",
    "plain:200+48",
    "vector:200+48",
    "plain:4096+600",
    "vector:512+75",
    "vector:1024+150",
    "vector:2048+300",
    "vector:4096+600",
    "vector:8192+1200"
  })
  public String block = "";

  private BlockCode code = new ReedSolomon();
  private int k;
  private int m;
  private byte[][] shards = {};
  private boolean[][] patterns = {};
  private int nextPattern;

  /** Counts the data that was coded, without parity. */
  @State(Scope.Thread)
  @AuxCounters
  public static class Data {
    public double megabytes;

    @Setup(Level.Iteration)
    public void reset() {
      megabytes = 0;
    }
  }

  @Setup
  public void makeBlock() {
    String[] parts = block.split("[:+]", -1);
    String kernel = parts[0];
    k = Integer.parseInt(parts[1]);
    m = Integer.parseInt(parts[2]);
    boolean isLong = k + m > ReedSolomon.MAX_SHARDS;
    code = isLong ? new LongReedSolomon(kernel) : new ReedSolomon(Kernels.kernel(kernel));
    Random random = new Random(1);
    shards = new byte[k + m][LENGTH];
    Arrays.stream(shards).forEach(random::nextBytes);
    code.encode(shards, k, m, LENGTH);
    // Too many loss patterns for a branch predictor to learn. The code itself remembers none.
    patterns = new boolean[isLong ? 256 : 4096][k + m];
    for (boolean[] usable : patterns) {
      Arrays.fill(usable, true);
      random.ints(0, k).distinct().limit(Math.min(k, m)).forEach(tag -> usable[tag] = false);
    }
  }

  @Benchmark
  public void encode(Data data) {
    code.encode(shards, k, m, LENGTH);
    data.megabytes += k * LENGTH / 1e6;
  }

  /** Repairs m lost data packets, which are different ones in each block. */
  @Benchmark
  public void repair(Data data) {
    nextPattern = (nextPattern + 1) % patterns.length;
    code.rebuild(shards, patterns[nextPattern], k, m, LENGTH);
    data.megabytes += k * LENGTH / 1e6;
  }
}
