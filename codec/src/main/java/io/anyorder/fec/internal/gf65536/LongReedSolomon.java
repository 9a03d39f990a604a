package io.anyorder.fec.internal.gf65536;

import io.anyorder.fec.internal.BlockCode;
import io.anyorder.fec.internal.Shards;
import io.anyorder.fec.internal.field.Gf65536;
import io.anyorder.fec.internal.kernel.Kernels;
import java.util.SplittableRandom;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * Systematic Reed-Solomon over GF(2^16), for long blocks. Each two bytes of a shard are an element,
 * high byte first. Each column of elements is a polynomial of degree below k, and a shard holds its
 * value at the point of the shard's tag, which {@link Gf65536#point} defines.
 *
 * <p>Scratch space grows on demand to about 10 MiB, and no shard is retained after a call. A shard
 * that is written is zero from {@code length} to the end of its padding. A shard that is neither
 * read nor written may be absent. Sizes out of range, odd lengths and shards that are too short are
 * refused with {@link IllegalArgumentException}.
 */
public final class LongReedSolomon implements BlockCode {
  public static final int MAX_SHARDS = 16_384;

  private final TagSet sources = new TagSet();
  private final TagSet targets = new TagSet();
  private final LongInterpolator interpolator;
  private final RandomGenerator random;
  private @Nullable LongErrorLocator locator;

  /** Uses the fastest kernel that this JVM offers. */
  public LongReedSolomon() {
    this(Kernels.configured());
  }

  /** Uses the kernel with a name that {@link Kernels#kernel} would take. */
  public LongReedSolomon(String kernel) {
    this(kernel, new SplittableRandom());
  }

  /** {@code random} is used only in the search for wrong shards. */
  public LongReedSolomon(String kernel, RandomGenerator random) {
    this.interpolator = new LongInterpolator(sources, targets, Kernels.longKernel(kernel));
    this.random = random;
  }

  @Override
  public void encode(byte[][] shards, int k, int m, int length) {
    Shards.checkSizes(k, m, MAX_SHARDS, length, 2);
    if (m > 0) {
      sources.setRange(0, k);
      targets.setRange(k, k + m);
      interpolate(shards, length);
    }
  }

  @Override
  public void rebuild(byte[][] shards, boolean[] usable, int k, int m, int length) {
    Shards.checkSizes(k, m, MAX_SHARDS, length, 2);
    targets.select(usable, false, 0, k, k);
    if (targets.size() == 0) {
      return;
    }
    sources.select(usable, true, 0, k + m, k);
    if (sources.size() < k) {
      throw new IllegalArgumentException(
          "repair needs " + k + " usable shards, not " + sources.size());
    }
    interpolate(shards, length);
  }

  @Override
  public int locate(byte[][] shards, boolean[] usable, int k, int m, int length, boolean thorough) {
    Shards.checkSizes(k, m, MAX_SHARDS, length, 2);
    sources.select(usable, true, 0, k + m, k + m);
    if (sources.size() <= k) {
      return sources.size() == k ? 0 : -1;
    }
    int paddedLength = BlockCode.padded(length);
    checkSources(shards, paddedLength);
    if (locator == null) {
      locator = new LongErrorLocator(sources, targets, interpolator, random);
    }
    return locator.locate(shards, usable, k, k + m, paddedLength, thorough);
  }

  private void interpolate(byte[][] shards, int length) {
    int paddedLength = BlockCode.padded(length);
    checkSources(shards, paddedLength);
    for (int i = 0; i < targets.size(); i++) {
      Shards.toWrite(shards, targets.get(i), paddedLength);
    }
    interpolator.write(shards, paddedLength);
  }

  private void checkSources(byte[][] shards, int paddedLength) {
    for (int i = 0; i < sources.size(); i++) {
      Shards.toRead(shards, sources.get(i), paddedLength);
    }
  }
}
