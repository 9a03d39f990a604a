package io.anyorder.bench;

import io.anyorder.multiset.Multiset;
import io.anyorder.multiset.MultisetCode;
import io.anyorder.multiset.internal.tagfree.CheckCode;
import java.math.BigInteger;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Warmup;

/** Codewords a second through {@code check:q=256,l=255,h=4}, on one thread. */
@State(Scope.Thread)
@OutputTimeUnit(TimeUnit.SECONDS)
@Warmup(iterations = 2, time = 1)
@Measurement(iterations = 5, time = 1)
@Fork(1)
public class MultisetCodeBenchmark {
  private final MultisetCode code = new CheckCode(256, 255, 4);
  private final Random random = new Random(1);

  /** Encodes a random message, substitutes two symbols, which is damage 4, and decodes. */
  @Benchmark
  public BigInteger roundTrip() {
    BigInteger message = new BigInteger(code.bits(), random);
    long[] symbols = code.encode(message).toArray();
    for (int i = 0; i < code.corrects() / 2; i++) {
      symbols[random.nextInt(symbols.length)] = random.nextLong(code.alphabetSize());
    }
    return code.decode(Multiset.of(symbols)).filter(message::equals).orElseThrow();
  }
}
