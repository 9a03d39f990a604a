package io.anyorder.bench;

import io.anyorder.fec.internal.Kernels;
import io.anyorder.fec.internal.ReedSolomon;
import io.anyorder.fec.internal.TableKernel;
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
@Fork(
    value = 1,
    jvmArgsPrepend = {
      "--add-modules=jdk.incubator.vector",
      "-Djdk.incubator.vector.VECTOR_ACCESS_OOB_CHECK=0"
    })
public class CodingBenchmark {
  private static final int LENGTH = 1216;

  /** Too many loss patterns for a branch predictor to learn. The code itself remembers none. */
  private static final int PATTERNS = 4096;

  @Param({"10+4", "32+8", "200+48"})
  public String block = "";

  @Param({"table", "plain", "vector"})
  public String kernel = "";

  private ReedSolomon code = new ReedSolomon();
  private int k;
  private int m;
  private byte[][] shards = {};
  private boolean[][] patterns = {};
  private int nextPattern;

  /** Counts the data that was coded, parity left out. */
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
    code = new ReedSolomon(kernel.equals("table") ? new TableKernel() : Kernels.named(kernel));
    int plus = block.indexOf('+');
    k = Integer.parseInt(block.substring(0, plus));
    m = Integer.parseInt(block.substring(plus + 1));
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
  public void encode(Data data) {
    code.encode(shards, k, m, LENGTH);
    data.megabytes += k * LENGTH / 1e6;
  }

  /** Rebuilds m lost data packets, which are different ones in each block. */
  @Benchmark
  public void repair(Data data) {
    nextPattern = (nextPattern + 1) % PATTERNS;
    code.rebuild(shards, patterns[nextPattern], k, m, LENGTH);
    data.megabytes += k * LENGTH / 1e6;
  }
}
