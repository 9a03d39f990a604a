package io.anyorder.bench;

import io.anyorder.fec.internal.BlockCode;
import io.anyorder.fec.internal.LongReedSolomon;
import io.anyorder.fec.internal.ReedSolomon;
import io.anyorder.fec.internal.TableKernel;
import java.util.Arrays;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Warmup;

/** Long blocks on one thread. The {@code megabytes} rows of the result are MB/s of data. */
@State(Scope.Thread)
@OutputTimeUnit(TimeUnit.SECONDS)
@Warmup(iterations = 2, time = 1)
@Measurement(iterations = 3, time = 1)
@Fork(
    value = 1,
    jvmArgsPrepend = {
      "--add-modules=jdk.incubator.vector",
      "-Djdk.incubator.vector.VECTOR_ACCESS_OOB_CHECK=0"
    })
public class LongCodingBenchmark {
  private static final int LENGTH = 1216;

  /** The code remembers no loss pattern, so they can come round again. */
  private static final int PATTERNS = 256;

  /** The kernel and the block. The table loop over GF(256) is the yardstick. */
  @Param({
    "table:200+48",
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

  @Setup
  public void makeBlock() {
    String[] parts = block.split("[:+]", -1);
    code =
        parts[0].equals("table")
            ? new ReedSolomon(new TableKernel())
            : new LongReedSolomon(parts[0]);
    k = Integer.parseInt(parts[1]);
    m = Integer.parseInt(parts[2]);
    Random random = new Random(1);
    shards = new byte[k + m][LENGTH];
    Arrays.stream(shards).forEach(random::nextBytes);
    code.encode(shards, k, m, LENGTH);
    patterns = new boolean[PATTERNS][k + m];
    for (boolean[] usable : patterns) {
      Arrays.fill(usable, true);
      random.ints(0, k).distinct().limit(Math.min(k, m)).forEach(tag -> usable[tag] = false);
    }
  }

  @Benchmark
  public void encode(CodingBenchmark.Data data) {
    code.encode(shards, k, m, LENGTH);
    data.megabytes += k * LENGTH / 1e6;
  }

  /** Rebuilds m lost data packets, which are different ones in each block. */
  @Benchmark
  public void repair(CodingBenchmark.Data data) {
    nextPattern = (nextPattern + 1) % PATTERNS;
    code.rebuild(shards, patterns[nextPattern], k, m, LENGTH);
    data.megabytes += k * LENGTH / 1e6;
  }
}
