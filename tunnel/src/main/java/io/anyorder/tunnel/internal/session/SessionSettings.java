package io.anyorder.tunnel.internal.session;

import io.anyorder.fec.internal.LossModel;
import io.anyorder.protocol.CipherSuite;
import io.anyorder.protocol.InvalidSettingException;
import io.anyorder.protocol.internal.feedback.AdaptiveParity;
import io.anyorder.protocol.internal.link.LinkLoss;
import io.anyorder.protocol.internal.wire.Limits;
import io.anyorder.transport.internal.report.Text;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;

/**
 * What a client tells its server of the link. Both directions start from it.
 *
 * @param hold how long datagrams wait behind one that may yet be repaired
 * @param choosesHold whether the hold follows the paths' delays instead
 */
public record SessionSettings(
    LinkLoss link,
    double maxOverhead,
    long rate,
    int mtu,
    Duration latency,
    Duration hold,
    CipherSuite cipher,
    boolean choosesHold) {
  static final int SIZE = 4 * Float.BYTES + Long.BYTES + Short.BYTES + 2 * Integer.BYTES + 1;

  private static final double MAX_BURST = 64;
  private static final long MIN_RATE = 1_000;
  private static final Duration MAX_LATENCY = Duration.ofSeconds(3);
  private static final Duration MAX_HOLD = Duration.ofSeconds(1);
  private static final double MAX_SECONDS_PER_PACKET = 12;

  /** Nothing uses this field, but a server of 0.3.0 checks its range. */
  private static final float RISK = 1e-4f;

  /** Throws {@link InvalidSettingException} for settings that no session could have. */
  public SessionSettings {
    checkLink(link);
    if (!(maxOverhead > 0)) {
      throw InvalidSettingException.of(
          "max-overhead", "the most overhead must be above 0, not %s", maxOverhead);
    } else if (rate < MIN_RATE) {
      throw InvalidSettingException.of(
          "rate", "rate must be at least %s bits a second, not %s", MIN_RATE, rate);
    } else if (mtu < Limits.MIN_MTU || mtu > Limits.MAX_MTU) {
      throw InvalidSettingException.of(
          "mtu", "MTU must be from %s to %s, not %s", Limits.MIN_MTU, Limits.MAX_MTU, mtu);
    } else if ((double) Byte.SIZE * mtu / (double) rate > MAX_SECONDS_PER_PACKET) {
      throw InvalidSettingException.of(
          List.of("rate", "mtu"),
          "at %s bits a second, packets of %s bytes are so far apart that the flow would seem cut off: lower the MTU",
          rate,
          mtu);
    } else if (latency.isNegative() || latency.compareTo(MAX_LATENCY) > 0) {
      throw InvalidSettingException.of("latency", "latency must be from 0 to 3 s");
    } else if (hold.isNegative() || hold.compareTo(MAX_HOLD) > 0) {
      throw InvalidSettingException.of("hold", "the hold must be from 0 to 1 s");
    }
  }

  /** These bounds keep planning cheap, whatever a client asks for. */
  private static void checkLink(LinkLoss link) {
    if (!(link.loss() >= 0 && link.loss() <= AdaptiveParity.MAX_LOSS + 1e-6)) {
      throw InvalidSettingException.of("loss", "a tunnel takes a loss of 0 to 70%%");
    } else if (!(link.burst() >= 1 && link.burst() <= MAX_BURST)) {
      throw InvalidSettingException.of("burst", "a tunnel takes a burst of 1 to 64");
    }
    try {
      new LossModel(link.loss(), link.burst()); // It checks the two against each other.
    } catch (IllegalArgumentException contradiction) {
      throw InvalidSettingException.of(List.of("loss", "burst"), "%s", Text.reason(contradiction));
    }
  }

  public SessionSettings limitedTo(long bitsPerSecond) {
    return new SessionSettings(
        link, maxOverhead, Math.min(rate, bitsPerSecond), mtu, latency, hold, cipher, choosesHold);
  }

  SessionSettings withChosenHold(boolean value) {
    return new SessionSettings(link, maxOverhead, rate, mtu, latency, hold, cipher, value);
  }

  @SuppressWarnings("EnumOrdinal") // Cipher suites are only ever added at the end.
  void write(ByteBuffer out) {
    out.putFloat((float) link.loss())
        .putFloat((float) link.burst())
        .putFloat(RISK)
        .putFloat((float) maxOverhead);
    out.putLong(rate)
        .putShort((short) mtu)
        .putInt((int) (latency.toNanos() / 1000))
        .putInt((int) (hold.toNanos() / 1000));
    out.put((byte) cipher.ordinal());
  }

  /** Throws {@link IllegalArgumentException} for impossible values. */
  static SessionSettings read(ByteBuffer in) {
    var link = new LinkLoss(in.getFloat(), in.getFloat());
    in.position(in.position() + Float.BYTES); // The risk.
    return new SessionSettings(
        link,
        in.getFloat(),
        in.getLong(),
        Short.toUnsignedInt(in.getShort()),
        Duration.ofNanos(1000L * in.getInt()),
        Duration.ofNanos(1000L * in.getInt()),
        in.get() == 1 ? CipherSuite.CHACHA20 : CipherSuite.AES,
        false);
  }
}
