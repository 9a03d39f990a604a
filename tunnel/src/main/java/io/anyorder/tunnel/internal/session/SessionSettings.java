package io.anyorder.tunnel.internal.session;

import io.anyorder.protocol.CipherSuite;
import io.anyorder.protocol.SharedKey;
import io.anyorder.protocol.internal.feedback.AdaptiveParity;
import io.anyorder.protocol.internal.link.LinkLoss;
import io.anyorder.protocol.internal.send.Coding;
import io.anyorder.protocol.internal.send.FlowPlan;
import io.anyorder.protocol.internal.send.FlowSettings;
import io.anyorder.protocol.internal.send.LinkSettings;
import io.anyorder.protocol.internal.window.WindowFormat;
import io.anyorder.protocol.internal.wire.Content;
import java.nio.ByteBuffer;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * What a client tells its server of the link. Both directions start from it.
 *
 * @param hold how long datagrams wait behind one that may yet be repaired
 * @param choosesHold whether the hold follows the paths' delays instead, where both ends can do
 *     that
 */
public record SessionSettings(
    LinkLoss link,
    double risk,
    double maxOverhead,
    long rate,
    int mtu,
    Duration latency,
    Duration hold,
    CipherSuite cipher,
    boolean choosesHold) {
  static final int SIZE = 4 * Float.BYTES + Long.BYTES + Short.BYTES + 2 * Integer.BYTES + 1;

  private static final Duration MAX_HOLD = Duration.ofSeconds(1);

  /**
   * The masked length, the flags, a message number of up to 2^35, a size and the program's number.
   */
  private static final int MESSAGE_OVERHEAD = 3 + 5 + 3 + Session.PROGRAM_SIZE;

  /** These bounds keep planning cheap, whatever a client asks for. */
  public SessionSettings {
    if (!(link.loss() <= AdaptiveParity.MAX_LOSS + 1e-6
        && link.burst() <= 64
        && risk >= 0.99e-12
        && risk < 1)) {
      throw new IllegalArgumentException(
          "a tunnel takes a loss of up to 70%, a burst of up to 64 and a risk from 1e-12");
    } else if (hold.isNegative() || hold.compareTo(MAX_HOLD) > 0) {
      throw new IllegalArgumentException("the hold must be from 0 to 1 s");
    }
  }

  /** The longest datagram that travels in one packet. */
  public int largestDatagram(@Nullable SharedKey key) {
    return toPlan(key).link().symbolSize() - WindowFormat.DIGEST_SIZE - MESSAGE_OVERHEAD;
  }

  public SessionSettings limitedTo(long bitsPerSecond) {
    return new SessionSettings(
        link,
        risk,
        maxOverhead,
        Math.min(rate, bitsPerSecond),
        mtu,
        latency,
        hold,
        cipher,
        choosesHold);
  }

  SessionSettings withChosenHold(boolean value) {
    return new SessionSettings(link, risk, maxOverhead, rate, mtu, latency, hold, cipher, value);
  }

  /** Throws if no sender can have these settings. */
  FlowPlan toPlan(@Nullable SharedKey key) {
    Coding coding =
        Coding.planned(link, risk).withWindow(true).withAdapting(true).withMaxOverhead(maxOverhead);
    return new FlowPlan(
        LinkSettings.DEFAULT.withRate(rate).withMtu(mtu).withKey(key, cipher),
        FlowSettings.of(Content.DATAGRAMS, coding).withLatency(latency));
  }

  @SuppressWarnings("EnumOrdinal") // Cipher suites are only ever added at the end.
  void write(ByteBuffer out) {
    out.putFloat((float) link.loss())
        .putFloat((float) link.burst())
        .putFloat((float) risk)
        .putFloat((float) maxOverhead);
    out.putLong(rate)
        .putShort((short) mtu)
        .putInt((int) (latency.toNanos() / 1000))
        .putInt((int) (hold.toNanos() / 1000));
    out.put((byte) cipher.ordinal());
  }

  /** Throws {@link IllegalArgumentException} for impossible values. */
  static SessionSettings read(ByteBuffer in) {
    return new SessionSettings(
        new LinkLoss(in.getFloat(), in.getFloat()),
        in.getFloat(),
        in.getFloat(),
        in.getLong(),
        Short.toUnsignedInt(in.getShort()),
        Duration.ofNanos(1000L * in.getInt()),
        Duration.ofNanos(1000L * in.getInt()),
        in.get() == 1 ? CipherSuite.CHACHA20 : CipherSuite.AES,
        false);
  }
}
