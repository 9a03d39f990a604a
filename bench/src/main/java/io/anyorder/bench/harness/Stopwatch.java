package io.anyorder.bench.harness;

import java.util.Arrays;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;

/** Times work on the calling thread. */
public final class Stopwatch {
  private static final long SAMPLE_NANOS = TimeUnit.MILLISECONDS.toNanos(200);
  private static final int WARM_UP_SAMPLES = 8;
  private static final int SAMPLES = 5;

  private Stopwatch() {}

  public static double median(double[] samples) {
    double[] sorted = samples.clone();
    Arrays.sort(sorted);
    return sorted[sorted.length / 2];
  }

  /** The median of calls a second, after a warm-up. */
  public static double perSecond(Callable<?> work) throws Exception {
    double[] samples = new double[SAMPLES];
    for (int sample = -WARM_UP_SAMPLES; sample < SAMPLES; sample++) {
      long start = System.nanoTime();
      long calls = 0;
      for (; System.nanoTime() - start < SAMPLE_NANOS; calls += 16) {
        for (int i = 0; i < 16; i++) {
          work.call();
        }
      }
      samples[Math.max(0, sample)] = (double) calls * 1e9 / (double) (System.nanoTime() - start);
    }
    return median(samples);
  }
}
