package io.anyorder.protocol.internal.codeword;

import static java.util.Objects.requireNonNull;

import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.memory.MemoryShare;
import io.anyorder.protocol.internal.message.DatagramReader;
import io.anyorder.protocol.internal.message.ReceiverContext;
import io.anyorder.protocol.internal.protection.Checksum;
import io.anyorder.protocol.internal.protection.Mismatch;
import io.anyorder.protocol.internal.protection.MismatchDetector;
import io.anyorder.protocol.internal.runtime.Timers;
import io.anyorder.protocol.internal.wire.Bytes;
import io.anyorder.protocol.internal.wire.Header;
import java.net.InetSocketAddress;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Turns symbol datagrams back into the packets that they carry. Nothing marks a multiset as
 * complete, so decoding is attempted whenever a packet's datagrams pause, until its checksum
 * matches or it times out. A packet that cannot be decoded is an ordinary loss to the rest of the
 * receiver.
 */
public final class CodewordCollector implements DatagramReader {
  private static final long PAUSE = TimeUnit.MILLISECONDS.toNanos(20);

  /** Pending packets may use a quarter of the receive memory. The oldest are evicted first. */
  private static final int MEMORY_DIVISOR = 4;

  private record Id(long flow, int serial) {}

  private final class Pending {
    final CodewordGroup group = new CodewordGroup(format, share);
    final Timers.Timer timer;
    final InetSocketAddress source;
    private long lastArrival;

    Pending(Id id, InetSocketAddress source) {
      this.source = source;
      timer = context.timers().newTimer(now -> handleTimeout(id, now));
    }
  }

  private final CodewordFormat format;
  private final ReceiverContext context;
  private final MismatchDetector mismatches;
  private final DatagramReader next;
  private final MemoryShare share;
  private final Checksum checksum = new Checksum();
  private final Map<Id, Pending> packets = new LinkedHashMap<>();

  public CodewordCollector(
      CodewordFormat format,
      ReceiverContext context,
      MismatchDetector mismatches,
      DatagramReader next) {
    this.format = format;
    this.context = context;
    this.mismatches = mismatches;
    this.next = next;
    share = new MemoryShare(context.memory());
  }

  @Override
  public @Nullable Counter add(byte[] datagram, int length, InetSocketAddress source, long now) {
    int end = length - Checksum.SIZE;
    if (!checksum.matches(datagram, length)) {
      return Counter.PACKETS_CORRUPT;
    } else if (!Header.looksLikePacket(datagram, end)) {
      return Counter.PACKETS_UNSUPPORTED;
    }
    long flow = Header.flow(datagram);
    if (!CodewordFormat.isCodewordDatagram(datagram, end)) {
      mismatches.refused(flow, () -> Mismatch.ofCode(null, format.code.spec()), source);
      return Counter.PACKETS_UNSUPPORTED;
    }
    Id id = new Id(flow, Header.block(datagram));
    Counter error =
        Header.form(datagram) == CodewordFormat.FRAME
            ? addFrame(id, datagram, end, source, now)
            : addSymbol(id, datagram, end, source, now);
    while (share.bytes() > context.memory().limit() / MEMORY_DIVISOR) {
      context.counters().increment(Counter.MEMORY_SHORTAGES);
      drop(packets.keySet().iterator().next());
    }
    return error;
  }

  /** Makes a last attempt to decode every pending packet. */
  @Override
  public void finish(long now) {
    for (Id id : List.copyOf(packets.keySet())) {
      tryToDecode(requireNonNull(packets.get(id)), now);
      drop(id);
    }
  }

  private @Nullable Counter addFrame(
      Id id, byte[] frame, int end, InetSocketAddress source, long now) {
    if (end < CodewordFormat.SPEC_AT) {
      return Counter.PACKETS_MALFORMED;
    }
    if (Bytes.getLong(frame, CodewordFormat.FINGERPRINT_AT) != format.fingerprint) {
      mismatches.refused(
          id.flow,
          () -> Mismatch.ofCode(CodewordFormat.specOf(frame, end), format.code.spec()),
          source);
      return Counter.PACKETS_UNSUPPORTED;
    }
    mismatches.accepted(id.flow);
    int packetLength = Bytes.getUnsignedShort(frame, CodewordFormat.LENGTH_AT);
    if (packetLength > CodewordFormat.MAX_PACKET_SIZE) {
      return Counter.PACKETS_MALFORMED;
    }
    recordArrival(id, source, now).addFrame(packetLength);
    return null;
  }

  private @Nullable Counter addSymbol(
      Id id, byte[] datagram, int end, InetSocketAddress source, long now) {
    long symbol = Bytes.getVarint(datagram, Header.DATA_SIZE, end);
    int index = Header.tag(datagram);
    if (symbol < 0
        || Header.DATA_SIZE + Bytes.varintSize(symbol) != end
        || index >= format.codewordsFor(CodewordFormat.MAX_PACKET_SIZE)) {
      return Counter.PACKETS_MALFORMED;
    }
    recordArrival(id, source, now).addSymbol(index, symbol);
    return null;
  }

  private CodewordGroup recordArrival(Id id, InetSocketAddress source, long now) {
    Pending pending = packets.computeIfAbsent(id, unused -> new Pending(id, source));
    pending.lastArrival = now;
    pending.timer.fireBy(now + PAUSE);
    return pending.group;
  }

  private void handleTimeout(Id id, long now) {
    Pending pending = requireNonNull(packets.get(id));
    if (now < pending.lastArrival + PAUSE) {
      pending.timer.fireBy(pending.lastArrival + PAUSE);
      return;
    }
    tryToDecode(pending, now);
    long expiry = pending.lastArrival + context.waitNanos();
    if (now < expiry) {
      pending.timer.fireBy(expiry);
    } else {
      drop(id);
    }
  }

  private void tryToDecode(Pending pending, long now) {
    byte[] packet = pending.group.decode(checksum, context.counters());
    Counter error = packet == null ? null : next.add(packet, packet.length, pending.source, now);
    if (error != null) {
      context.counters().increment(error);
    }
  }

  private void drop(Id id) {
    Pending pending = requireNonNull(packets.remove(id));
    pending.timer.cancel();
    pending.group.release();
  }
}
