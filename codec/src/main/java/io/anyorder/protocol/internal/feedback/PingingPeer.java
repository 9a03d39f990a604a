package io.anyorder.protocol.internal.feedback;

import io.anyorder.protocol.internal.link.Path;
import io.anyorder.protocol.internal.protection.PacketProtector;
import io.anyorder.protocol.internal.protection.Protection;
import io.anyorder.protocol.internal.protection.Replies;
import io.anyorder.protocol.internal.runtime.RandomIds;
import io.anyorder.protocol.internal.runtime.Timers;
import io.anyorder.protocol.internal.wire.Header;
import io.anyorder.protocol.internal.wire.Limits;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.LongFunction;
import org.jspecify.annotations.Nullable;

/** A peer that is asked for acknowledgements, while a flow to it is open. */
public abstract class PingingPeer extends Peer {
  /** Pays for its own acknowledgement. */
  static final int PING_LENGTH = 128;

  /** Pays for the acknowledgements of some packets that are shorter than those. */
  static final int PADDED_PING_LENGTH = 512;

  /** The sender that runs it. */
  public interface Host {
    Timers timers();

    /** Flows that wait for this peer may be able to send. */
    void mayResume(Peer peer);

    /** A packet that no flow has made has left. */
    void sent(int length, int wireSize, long now);
  }

  /**
   * Lengths are of IP packets, and rates in bits a second.
   *
   * @param rate the pace while nothing is acknowledged
   * @param mtu the length that every path is taken to carry
   * @param maxMtu the longest to try
   * @param patience how long to wait through an outage, in nanoseconds
   * @param insists whether nothing is ever sent as on a one-way link
   */
  public record Settings(
      Protection protection,
      LongFunction<PacketProtector> protectors,
      long rate,
      long maxRate,
      int mtu,
      int maxMtu,
      double expectedLoss,
      long patience,
      boolean insists) {}

  public final long id = RandomIds.nextLong();
  final Settings settings;
  final Host host;
  final Timers.Timer timer;

  /** The latest ping that {@link #writePing} has made. */
  final byte[] ping;

  private final PacketProtector protector;
  private final Set<Long> openFlows = new HashSet<>();
  private int serial;

  PingingPeer(Settings settings, Host host) {
    super(settings.rate);
    this.settings = settings;
    this.host = host;
    timer = host.timers().newTimer(this::handleTimeout);
    protector = settings.protectors.apply(id);
    ping = new byte[settings.maxMtu];
  }

  public final boolean hasFlows() {
    return !openFlows.isEmpty();
  }

  /** Returns whether the datagram was a valid acknowledgement. The array is not kept. */
  public final boolean handleReply(byte[] datagram, int length, Replies replies, long now) {
    boolean isAck = Header.formWithoutCipher(datagram) == Acknowledgement.FORM;
    byte[] body = isAck && hasFlows() ? replies.read(datagram, length) : null;
    Acknowledgement ack = body == null ? null : Acknowledgement.read(body);
    if (ack != null) {
      handleAck(Replies.receiverOf(datagram), ack, now);
      host.mayResume(this);
    }
    return ack != null;
  }

  @Override
  public @Nullable Unconfirmed open(long flow, Unconfirmed.@Nullable Owner owner, long now) {
    if (!hasFlows()) {
      begin(now);
      timer.fireBy(now);
    }
    openFlows.add(flow);
    return null;
  }

  /** A receiver that runs for one sender stays until it hears that the last flow has closed. */
  @Override
  public void close(long flow, long now) {
    if (openFlows.remove(flow) && !hasFlows()) {
      timer.cancel();
      for (int path = 0; path < paths.size(); path++) {
        for (int copies = settings.insists ? 1 : 3; copies > 0; copies--) {
          sendPing(path, writePing(new Ping(path, true, 0, List.of()), 0, now), now);
        }
      }
    }
  }

  /** The first flow opens. */
  abstract void begin(long now);

  abstract void handleAck(long history, Acknowledgement ack, long now);

  abstract void handleTimeout(long now);

  /** The longest UDP payload to try on a path. */
  final int maxLength(Path path) {
    return settings.maxMtu
        - (settings.maxMtu > settings.mtu ? path.overhead() : Limits.IP_OVERHEAD);
  }

  /** The length of every packet that is not a probe. */
  final int baseLength() {
    return settings.mtu - Limits.IP_OVERHEAD;
  }

  /** Pads it to at least that length, and returns its length. */
  final int writePing(Ping contents, int length, long now) {
    byte[] body = contents.write(length - Header.DATA_SIZE - settings.protection.trailerSize());
    protector.beginBlock(now);
    Header.write(ping, Header.DATA | Ping.CODE, id, serial++, 0);
    return protector.protect(ping, Header.DATA_SIZE, body, body.length);
  }

  final void sendPing(int path, int length, long now) {
    paths.get(path).route().send(ping, length);
    host.sent(length, wireSize(path, length), now);
  }

  /** The time in which one ping on each path takes that share of the fixed rate. */
  final long timeForPings(double share) {
    double bits = (double) Byte.SIZE * wireSize(0, PING_LENGTH) * paths.size();
    return (long) (1e9 * bits / (share * (double) settings.rate));
  }
}
