package io.anyorder.fec.internal.gf65536;

import io.anyorder.fec.internal.BlockCode;
import io.anyorder.fec.internal.Shards;
import io.anyorder.fec.internal.kernel.KernelChooser;
import java.util.SplittableRandom;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * Systematic Reed-Solomon over GF(2^16), for long blocks. Each two bytes of a shard are an element,
 * high byte first. Each column of elements is a polynomial of degree below k, and a shard holds its
 * value at the point of the shard's tag, which {@link Gf65536#point} defines.
 *
 * <p>Scratch space grows on demand to about 5 MiB, and no shard is referred to after a call. A
 * shard that is written is zero from {@code length} to the end of its padding. A shard that is
 * neither read nor written may be absent. Sizes out of range, odd lengths and shards that are too
 * short are refused with {@link IllegalArgumentException}.
 */
public final class LongReedSolomon implements BlockCode {
  /** The most shards in a block, data and parity together. */
  public static final int MAX_SHARDS = 16_384;

  private final TagSet sources = new TagSet();
  private final TagSet targets = new TagSet();
  private final LongInterpolator interpolator;
  private final RandomGenerator random;
  private @Nullable LongErrorLocator locator;

  /** Uses the fastest kernel that this JVM offers. */
  public LongReedSolomon() {
    this(KernelChooser.configuredName());
  }

  /** Uses the kernel with a name that {@link KernelChooser#kernel} would take. */
  public LongReedSolomon(String kernel) {
    this(kernel, new SplittableRandom());
  }

  /** The search for wrong shards draws on {@code random}. Coding does not. */
  public LongReedSolomon(String kernel, RandomGenerator random) {
    this.interpolator = new LongInterpolator(sources, targets, KernelChooser.longKernels(kernel));
    this.random = random;
  }

  @Override
  public void encode(byte[][] shards, int k, int m, int length) {
    checkSizes(k, m, length);
    if (m > 0) {
      sources.setRange(0, k);
      targets.setRange(k, k + m);
      interpolate(shards, length);
    }
  }

  @Override
  public void rebuild(byte[][] shards, boolean[] usable, int k, int m, int length) {
    checkSizes(k, m, length);
    targets.select(usable, false, 0, k, k);
    if (targets.size() == 0) {
      return;
    }
    sources.select(usable, true, 0, k + m, k);
    if (sources.size() < k) {
      throw new IllegalArgumentException(
          "rebuilding needs " + k + " usable shards, not " + sources.size());
    }
    interpolate(shards, length);
  }

  @Override
  public int locate(byte[][] shards, boolean[] usable, int k, int m, int length, boolean thorough) {
    checkSizes(k, m, length);
    sources.select(usable, true, 0, k + m, k + m);
    if (sources.size() <= k) {
      return sources.size() == k ? 0 : -1;
    }
    int room = BlockCode.padded(length);
    checkSources(shards, room);
    if (locator == null) {
      locator = new LongErrorLocator(sources, targets, interpolator, random);
    }
    return locator.locate(shards, usable, k, k + m, room, thorough);
  }

  private void interpolate(byte[][] shards, int length) {
    int room = BlockCode.padded(length);
    checkSources(shards, room);
    for (int i = 0; i < targets.size(); i++) {
      Shards.toWrite(shards, targets.get(i), room);
    }
    interpolator.write(shards, room);
  }

  private void checkSources(byte[][] shards, int room) {
    for (int i = 0; i < sources.size(); i++) {
      Shards.toRead(shards, sources.get(i), room);
    }
  }

  private static void checkSizes(int k, int m, int length) {
    Shards.checkCounts(k, m, MAX_SHARDS);
    if (length < 2 || length > MAX_LENGTH || length % 2 != 0) {
      throw new IllegalArgumentException(
          "a shard has an even length of 2 to " + MAX_LENGTH + ", not " + length);
    }
  }
}
