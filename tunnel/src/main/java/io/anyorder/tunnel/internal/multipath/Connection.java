package io.anyorder.tunnel.internal.multipath;

import io.anyorder.protocol.CipherSuite;
import io.anyorder.protocol.Counter;
import io.anyorder.protocol.SharedKey;
import io.anyorder.protocol.internal.congestion.Ack;
import io.anyorder.protocol.internal.congestion.MtuSearch;
import io.anyorder.protocol.internal.congestion.PathChooser;
import io.anyorder.protocol.internal.link.LinkLoss;
import io.anyorder.protocol.internal.link.Pacer;
import io.anyorder.protocol.internal.link.Path;
import io.anyorder.protocol.internal.protection.PathCipher;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.protocol.internal.runtime.Route;
import io.anyorder.protocol.internal.runtime.Timers;
import io.anyorder.protocol.internal.wire.Limits;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Both directions of a tunnel's session, over any number of paths. Each has its own congestion
 * control, and a {@link PathChooser} decides which of them carry data.
 *
 * <p>A lost source is sent again, which costs only what was lost. Repairs in advance make losses
 * shorter. They use only spare room, unless the round trip is too long to wait for. So they never
 * add to congestion. Call {@link #transmit} after any other call, and at {@link #deadline}.
 */
public final class Connection {
  public static final int MAX_PATHS = 16;

  private static final byte VERSION = (byte) 0xA3;
  private static final int PACKETS_PER_TURN = 256;

  /** For this long after a datagram, in either direction, the paths are kept measured. */
  private static final long BUSY_TIME = TimeUnit.SECONDS.toNanos(3);

  /** A round trip of up to this many latencies is short enough to wait for a source to go again. */
  private static final int LATENCIES_PER_ROUND_TRIP = 6;

  private static final long MAX_HOLD = TimeUnit.MILLISECONDS.toNanos(400);

  /** Long enough for a pause of either host. */
  private static final long MAX_QUEUE_WAIT = TimeUnit.SECONDS.toNanos(1);

  /**
   * Times are in nanoseconds.
   *
   * @param link the loss until the paths have measured their own
   * @param rate the cap on all paths together
   * @param hold negative to choose it from the paths' delays
   */
  public record Settings(
      long id,
      SharedKey outboundKey,
      SharedKey inboundKey,
      CipherSuite cipher,
      LinkLoss link,
      double maxOverhead,
      long rate,
      int mtu,
      long latency,
      long hold) {}

  /** Hears what becomes of datagrams and paths. It must not call {@link #transmit}. */
  public interface Listener extends DatagramQueue.Listener {
    /** Takes ownership of the datagram, which follows its program's number. */
    void deliver(ByteBuf datagram);

    /** A datagram took several packets, since only {@code largest} bytes fit one. */
    void split(int length, int largest);

    void pathChanged(int path, boolean isUp);

    /** The other end has stopped. */
    void closed();
  }

  private final Settings settings;
  private final Counters counters;
  private final Listener listener;
  private final PathSet paths = new PathSet();
  private final BitSet reportedUp = new BitSet();
  private final DatagramQueue queue;
  private final SourceWindow sources = new SourceWindow();
  private final RepairEncoder repairs;
  private final SourceDecoder decoder;
  private final Pacer cap;
  private final ByteBuffer frames;
  private final byte[] packet;
  private final byte[] opened;
  private boolean isOverloaded;
  private long busyUntil = Long.MIN_VALUE;

  public Connection(Settings settings, Counters counters, Listener listener) {
    this.settings = settings;
    this.counters = counters;
    this.listener = listener;
    queue = new DatagramQueue(MAX_QUEUE_WAIT, listener);
    repairs = new RepairEncoder(settings);
    decoder = new SourceDecoder(counters, this::deliver);
    cap = new Pacer(settings.rate());
    frames = ByteBuffer.allocate(settings.mtu());
    packet = new byte[settings.mtu()];
    opened = new byte[settings.mtu()];
  }

  public static boolean isPacket(byte[] packet, int length) {
    return length >= PathCipher.OVERHEAD && packet[0] == VERSION;
  }

  /** The longest datagram that travels in one IP packet of that length. */
  public static int largestDatagram(int mtu) {
    return SourceWindow.largestDatagram(mtu - Limits.IP_OVERHEAD);
  }

  /** A greeting has validated the path. The first call adds it. */
  public void pathReached(int id, Route route, boolean isStandby) {
    TunnelPath path = paths.find(id);
    if (path == null) {
      paths.add(new TunnelPath(id, route, isStandby, settings, sources));
    } else {
      path.sending.setReachable(true);
    }
  }

  /** The path's greetings have stopped. */
  public void pathLost(int id) {
    Optional.ofNullable(paths.find(id)).ifPresent(path -> path.sending.setReachable(false));
  }

  /** The path leads to another address now. */
  public void pathMoved(int id, long now) {
    Optional.ofNullable(paths.find(id)).ifPresent(path -> path.sending.moved(now));
  }

  public List<PathStatus> paths() {
    return paths.stream().map(path -> path.status(settings.rate())).toList();
  }

  /** The datagram is only lent. */
  public void send(int program, ByteBuf datagram, long now) {
    busyUntil = now + BUSY_TIME;
    queue.add(new DatagramQueue.Datagram(program, ByteBufUtil.getBytes(datagram), now));
  }

  /** Returns whether the packet is authentic and new. */
  public boolean handlePacket(byte[] bytes, int length, long now) {
    TunnelPath path = length <= opened.length ? paths.find(bytes[1]) : null;
    long number = PathCipher.numberOf(bytes);
    counters.increment(Counter.PACKETS_RECEIVED);
    counters.add(Counter.BYTES_RECEIVED, length);
    if (path == null || !path.received.isNew(number)) {
      counters.increment(path == null ? Counter.PACKETS_STRAY : Counter.PACKETS_DUPLICATE);
      return false;
    } else if (!path.inbound.decrypt(bytes, length, opened)) {
      counters.increment(Counter.PACKETS_UNAUTHENTICATED);
      return false;
    }
    path.packetReceived(number, length);
    try {
      path.received.add(
          number,
          readFrames(
              path,
              ByteBuffer.wrap(opened, PathCipher.HEADER_SIZE, length - PathCipher.OVERHEAD),
              now),
          now);
    } catch (BufferUnderflowException | IndexOutOfBoundsException malformed) {
      counters.increment(Counter.PACKETS_MALFORMED);
    }
    return true;
  }

  public void transmit(long now) {
    decoder.advance(now);
    sources.trim(now);
    queue.dropOverdue(now);
    for (TunnelPath path : paths) {
      path.sending.handleTimeout(now < busyUntil, () -> hasAlternativeTo(path), now);
      if (path.sending.isUp() != reportedUp.get(path.id)) {
        reportedUp.flip(path.id);
        listener.pathChanged(path.id, path.sending.isUp());
      }
    }
    PathSet.InUse inUse = paths.plan(settings.rate(), now);
    TunnelPath chosen;
    for (int i = 0;
        i < PACKETS_PER_TURN && (chosen = choose(now)) != null && sendAt(chosen, now) <= now;
        i++) {
      sendData(chosen, inUse, now);
    }
    isOverloaded = inUse.isRateKnown() && inUse.rate() < settings.rate() && !queue.isEmpty();
    while ((chosen = unmeasured(now)) != null && pacedAt(chosen, now) <= now) {
      sendPadding(chosen, chosen.maxLength(), false, now);
    }
    paths.forEach(path -> sendControl(path, now));
  }

  public long deadline(long now) {
    TunnelPath chosen = choose(now);
    long deadline =
        Math.min(decoder.deadline(), chosen == null ? Timers.NEVER : sendAt(chosen, now));
    TunnelPath padded = unmeasured(now);
    if (padded != null) {
      deadline = Math.min(deadline, pacedAt(padded, now));
    }
    for (TunnelPath path : paths) {
      deadline =
          Math.min(
              deadline, Math.min(path.received.deadline(), path.sending.deadline(now < busyUntil)));
    }
    return deadline;
  }

  /** Sends what the paths allow at once, tells the other end, and passes on all that has come. */
  public void close(long now) {
    transmit(now);
    for (TunnelPath path : paths) {
      for (int copy = 0; copy < 3; copy++) {
        begin(path).put((byte) Frames.CLOSE);
        finish(path, null, false, now);
      }
    }
    queue.dropOverdue(Timers.NEVER);
    decoder.advance(Timers.NEVER);
  }

  /** Returns whether the packet asks for an acknowledgement. */
  private boolean readFrames(TunnelPath path, ByteBuffer in, long now) {
    boolean asksForAck = false;
    while (in.hasRemaining()) {
      int kind = in.get();
      asksForAck |= kind != Frames.ACK;
      switch (kind) {
        case Frames.PING -> path.received.ackAt(now);
        case Frames.ACK -> {
          Ack ack = Ack.read(in, path.nextNumber());
          counters.increment(Counter.REPORTS_RECEIVED);
          sources.settleBelow(ack.knownBelow(), now);
          if (ack.largest() < path.nextNumber()) {
            path.sending.handleAck(ack, now);
          }
        }
        case Frames.SOURCE, Frames.RESENT -> {
          busyUntil = now + BUSY_TIME;
          decoder.readSource(in, kind == Frames.RESENT, now);
        }
        case Frames.REPAIR -> decoder.readRepair(in, now);
        case Frames.CLOSE -> listener.closed();
        default -> in.position(in.limit());
      }
    }
    return asksForAck;
  }

  private @Nullable TunnelPath choose(long now) {
    return paths.chooser.choose(queue.bytes(), now);
  }

  private @Nullable TunnelPath unmeasured(long now) {
    return isOverloaded ? paths.chooser.unmeasured(now) : null;
  }

  /**
   * A standby takes over only from a path that is failing, and not from one that is merely late.
   */
  private boolean hasAlternativeTo(TunnelPath silent) {
    return paths.stream()
        .anyMatch(
            other ->
                other.sending.isAnswering()
                    && (!other.sending.isStandby || silent.sending.isFailing()));
  }

  private boolean hasSource() {
    return sources.peek() != null || (!queue.isEmpty() && sources.hasRoom());
  }

  private long sendAt(TunnelPath path, long now) {
    long readyAt = hasSource() || sources.peekCopy() != null ? now : repairs.deadline();
    return Math.max(readyAt, pacedAt(path, now));
  }

  /** When both the path's pacer and the cap allow a packet. */
  private long pacedAt(TunnelPath path, long now) {
    return Math.max(path.sending.sendAt(now), cap.resumeAt(now));
  }

  private void sendData(TunnelPath path, PathSet.InUse inUse, long now) {
    long shortest = inUse.shortestRoundTrip();
    long longest = inUse.longestRoundTrip();
    boolean waitsForResends =
        shortest <= LATENCIES_PER_ROUND_TRIP * settings.latency() || shortest <= MAX_HOLD / 4;
    begin(path);
    if (repairs.deadline() <= now && !(waitsForResends && hasSource())) {

      if (repairs.write(sources, frames, now)) {
        counters.increment(Counter.PARITY_PACKETS_SENT);
        finish(path, List.of(), false, now);
      }
      return;
    }
    long hold =
        settings.hold() >= 0
            ? settings.hold()
            : 2 * settings.latency()
                + (waitsForResends ? Math.min(MAX_HOLD, 6 * longest) : longest - shortest);
    List<SourceSymbol> carried = new ArrayList<>(1);
    for (SourceSymbol source = hasSource() ? nextSource(inUse, now) : sources.peekCopy();
        source != null;
        source = nextSource(inUse, now)) {
      boolean fits = Frames.SOURCE_HEADER + source.length <= frames.remaining();
      if (!fits && !carried.isEmpty()) {
        break;
      }
      boolean isResent = sources.remove(source);
      if (fits) {
        frames.put((byte) (isResent ? Frames.RESENT : Frames.SOURCE)).putInt((int) source.number);
        frames
            .put((byte) Math.min(0xFF, (hold + Frames.HOLD_UNIT - 1) / Frames.HOLD_UNIT))
            .put(source.symbol, 0, source.length);
        carried.add(source);
      }
      if (!isResent) {
        repairs.sourceSent(path.sending.loss(), now);
      }
    }
    if (!carried.isEmpty()) {
      writeAck(path, now);
      if (frames.hasRemaining()
          && path.sending.isFilledBy(frames.position() + PathCipher.OVERHEAD)) {
        frames.put((byte) Frames.PING);
      }
      finish(path, carried, false, now);
    }
  }

  /**
   * A datagram leaves the queue only when the packet may have room for it, so that its wait is
   * measured.
   */
  private @Nullable SourceSymbol nextSource(PathSet.InUse inUse, long now) {
    int packetLength = inUse.packetLength();
    while (sources.peek() == null
        && sources.hasRoom()
        && !queue.isEmpty()
        && frames.remaining() > packetLength / 8) {
      DatagramQueue.Datagram datagram =
          queue.poll(inUse.isRateKnown(), inUse.longestRoundTrip(), repairs.loss(), now);
      int fragments = datagram == null ? -1 : sources.add(datagram, packetLength, now);
      if (fragments == 0) {
        listener.dropped(false);
      } else if (datagram != null) {
        counters.increment(Counter.MESSAGES_SENT);
        counters.add(Counter.MESSAGE_BYTES_SENT, Short.BYTES + datagram.bytes().length);
        if (fragments > 1
            && paths.stream()
                .allMatch(path -> path.sending.mtu().isSettled() || !path.sending.isUp())) {
          listener.split(datagram.bytes().length, SourceWindow.largestDatagram(packetLength));
        }
      }
    }
    return sources.peek();
  }

  private void sendControl(TunnelPath path, long now) {
    boolean isBusy = now < busyUntil;
    MtuSearch mtu = path.sending.mtu();
    int probe = path.sending.isAnswering() && (isBusy || !mtu.isSettled()) ? mtu.takeProbe(now) : 0;
    if (probe > 0) {
      sendPadding(path, probe, true, now);
    }
    // A ping after a probe shows at once whether the probe is lost.
    boolean pings = path.sending.takePing(isBusy, now) || probe > 0;
    if (pings || path.received.deadline() <= now) {
      begin(path);
      writeAck(path, now);
      if (pings) {
        frames.put((byte) Frames.PING);
      }
      finish(path, pings ? List.of() : null, false, now);
    }
  }

  private void sendPadding(TunnelPath path, int length, boolean isProbe, long now) {
    Arrays.fill(frames.array(), 0, length, (byte) Frames.PADDING);
    frames.clear().position(length - PathCipher.OVERHEAD);
    finish(path, List.of(), isProbe, now);
  }

  private ByteBuffer begin(TunnelPath path) {
    return frames.clear().limit(path.maxLength() - PathCipher.OVERHEAD);
  }

  private void writeAck(TunnelPath path, long now) {
    if (path.received.deadline() != Timers.NEVER) {
      Ack ack = path.received.toAck(decoder.firstMissing(), now);
      if (1 + ack.size() < frames.remaining()) {
        ack.write(frames.put((byte) Frames.ACK));
        path.received.acknowledged();
        counters.increment(Counter.REPORTS_SENT);
      }
    }
  }

  private void finish(
      TunnelPath path, @Nullable List<SourceSymbol> carried, boolean isProbe, long now) {
    long number = path.nextNumber();
    ByteBuffer.wrap(packet)
        .put(VERSION)
        .put((byte) path.id)
        .putLong(settings.id())
        .putInt((int) (number >> Short.SIZE))
        .putShort((short) number);
    int length = path.outbound.encrypt(packet, frames.array(), frames.position());
    path.packetSent(length);
    if (carried != null) {
      path.sending.packetSent(number, length, carried, isProbe, hasSource(), now);
    }
    cap.spend(length + Path.IPV4_OVERHEAD, now);
    counters.increment(Counter.PACKETS_SENT);
    counters.add(Counter.BYTES_SENT, length);
    path.route.send(packet, length);
  }

  private void deliver(ByteBuf datagram) {
    counters.increment(Counter.MESSAGES_DELIVERED);
    counters.add(Counter.MESSAGE_BYTES_DELIVERED, datagram.readableBytes());
    listener.deliver(datagram);
  }
}
