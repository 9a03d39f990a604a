package io.anyorder.protocol.internal.send;

import static java.util.Objects.requireNonNull;

import io.anyorder.multiset.MultisetCode;
import io.anyorder.protocol.CipherSuite;
import io.anyorder.protocol.InvalidSettingException;
import io.anyorder.protocol.SharedKey;
import io.anyorder.protocol.internal.codeword.CodewordFormat;
import io.anyorder.protocol.internal.link.Framing;
import io.anyorder.protocol.internal.link.Path;
import io.anyorder.protocol.internal.protection.Protection;
import io.anyorder.protocol.internal.runtime.RandomIds;
import io.anyorder.protocol.internal.wire.Header;
import io.anyorder.protocol.internal.wire.Limits;
import java.time.InstantSource;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * The settings that all flows of one sender share. The constructor checks them.
 *
 * @param rate bits a second on the wire, for all flows and paths together
 * @param batch the most packets that are handed to the kernel as one, or 0 to go by the rate
 * @param codewords the multiset code that carries every packet, if there is one
 */
public record LinkSettings(
    long rate,
    int mtu,
    int batch,
    @Nullable SharedKey key,
    CipherSuite cipher,
    @Nullable CodewordFormat codewords,
    Numbering numbering,
    Asking asking) {
  /** The most segments that every kernel with segmentation offload takes. */
  public static final int MAX_BATCH = 64;

  /** The MTU is the least that IPv6 guarantees. */
  public static final LinkSettings DEFAULT =
      new LinkSettings(
          100_000_000, 1280, 0, null, CipherSuite.AES, null, Numbering.RANDOM, Asking.NEVER);

  private static final long MIN_RATE = 1_000;
  private static final long MAX_FOUND_RATE = 10_000_000_000L;

  /** Ethernet's. */
  private static final int MAX_FOUND_MTU = 1500;

  /** Up to this rate, sending packets singly costs under a fifth of a core. */
  private static final long MAX_UNBATCHED_RATE = 250_000_000;

  /** The sources of flow ids, block numbers and key epochs, which a test fixes. */
  public record Numbering(LongSupplier flowIds, int firstBlock, InstantSource wallClock) {
    static final Numbering RANDOM = new Numbering(RandomIds::nextLong, 0, InstantSource.system());
  }

  public LinkSettings {
    requireNonNull(cipher, "cipher");
    CodewordFormat.requireNoKey(codewords != null, Protection.of(key));
    if (rate < MIN_RATE) {
      throw InvalidSettingException.of(
          "rate", "rate must be at least %s bits a second, not %s", MIN_RATE, rate);
    } else if (mtu < Limits.MIN_MTU || mtu > Limits.MAX_MTU) {
      throw InvalidSettingException.of(
          "mtu", "MTU must be from %s to %s, not %s", Limits.MIN_MTU, Limits.MAX_MTU, mtu);
    } else if (codewords != null && asking.mode() != Asking.Mode.NEVER) {
      throw InvalidSettingException.conflict(
          "adapt",
          "code",
          "{code} carries no acknowledgements, so it does not go with {adapt}; leave one out");
    }
  }

  public LinkSettings withRate(long value) {
    return new LinkSettings(value, mtu, batch, key, cipher, codewords, numbering, asking.capped());
  }

  public LinkSettings withMtu(int value) {
    return new LinkSettings(rate, value, batch, key, cipher, codewords, numbering, asking);
  }

  public LinkSettings withBatch(int value) {
    if (value < 1 || value > MAX_BATCH) {
      throw InvalidSettingException.of(
          "batch", "a batch must be of 1 to %s packets, not %s", MAX_BATCH, value);
    }
    return new LinkSettings(rate, mtu, value, key, cipher, codewords, numbering, asking);
  }

  public LinkSettings withKey(@Nullable SharedKey value, CipherSuite suite) {
    return new LinkSettings(rate, mtu, batch, value, suite, codewords, numbering, asking);
  }

  public LinkSettings withCode(@Nullable MultisetCode code) {
    CodewordFormat value = code == null ? null : new CodewordFormat(code);
    return new LinkSettings(rate, mtu, batch, key, cipher, value, numbering, asking);
  }

  public LinkSettings withNumbering(Numbering value) {
    return new LinkSettings(rate, mtu, batch, key, cipher, codewords, value, asking);
  }

  public LinkSettings withAsking(Asking value) {
    return new LinkSettings(rate, mtu, batch, key, cipher, codewords, numbering, value);
  }

  /** The cap on the rate, even where the paths find their own. */
  long maxRate() {
    return asking.findsRate() ? Math.max(rate, MAX_FOUND_RATE) : rate;
  }

  int maxMtu() {
    return asking.findsMtu() ? Math.max(mtu, MAX_FOUND_MTU) : mtu;
  }

  /**
   * A queue or a shaper on the path may drop a batch whole, which is a burst that the parity was
   * not planned for. So by default packets go singly, unless the rate needs batches.
   */
  public int packetsPerBatch(long presentRate) {
    return batch > 0 ? batch : presentRate > MAX_UNBATCHED_RATE ? MAX_BATCH : 1;
  }

  /** The most coded bytes in a packet, until a longer MTU is found. */
  public int symbolSize() {
    return symbolSizeIn(framing().maxPacketSize(mtu));
  }

  int maxSymbolSize() {
    return maxMtu() > mtu ? symbolSizeIn(maxMtu() - Path.IPV4_OVERHEAD) : symbolSize();
  }

  /** The number is even, as GF(2^16) needs. */
  int symbolSizeIn(int packetLength) {
    return (packetLength - Header.PARITY_SIZE - protection().trailerSize()) & ~1;
  }

  /** A tenth of a second of input keeps blocks full while a writer on another thread wakes up. */
  public long defaultQueueLimit() {
    return Math.max(64 << 10, Math.min(8 << 20, rate / Byte.SIZE / 10));
  }

  Protection protection() {
    return Protection.of(key);
  }

  Framing framing() {
    return codewords != null ? codewords : Framing.DIRECT;
  }
}
