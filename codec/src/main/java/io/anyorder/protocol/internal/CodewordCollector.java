package io.anyorder.protocol.internal;

import static java.util.Objects.requireNonNull;

import io.anyorder.protocol.Counter;
import java.net.InetSocketAddress;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Turns symbol datagrams back into the packets that they carry. Nothing marks a multiset as
 * complete, so a packet is tried whenever its datagrams pause, until its checksum holds or the wait
 * is over. A packet that never comes out is an ordinary loss to the rest of the receiver.
 */
final class CodewordCollector {
  private static final long PAUSE = TimeUnit.MILLISECONDS.toNanos(20);

  /** Of the receive memory. The oldest packets give way. */
  private static final int MEMORY_SHARE = 4;

  /** Takes each packet that comes out. */
  interface Sink {
    void accept(byte[] packet, InetSocketAddress source, long now);
  }

  private record Id(long flow, int serial) {}

  private final class Pending {
    final CodewordGroup group = new CodewordGroup(format, account);
    final Timers.Timer timer;
    final InetSocketAddress source;
    long lastArrival;

    Pending(Id id, InetSocketAddress source) {
      this.source = source;
      timer = context.timers().newTimer(now -> handleTimeout(id, now));
    }
  }

  private final CodewordFormat format;
  private final ReceiverContext context;
  private final MismatchDetector mismatches;
  private final Sink sink;
  private final Account account;
  private final Checksum checksum = new Checksum();
  private final Map<Id, Pending> packets = new LinkedHashMap<>();

  CodewordCollector(
      CodewordFormat format, ReceiverContext context, MismatchDetector mismatches, Sink sink) {
    this.format = format;
    this.context = context;
    this.mismatches = mismatches;
    this.sink = sink;
    account = new Account(context.memory());
  }

  /** Returns null if the datagram was taken, or else the counter for why it was not. */
  @Nullable Counter add(byte[] datagram, int length, InetSocketAddress source, long now) {
    int end = length - Checksum.SIZE;
    if (!checksum.matches(datagram, length)) {
      return Counter.PACKETS_CORRUPT;
    } else if (!Header.looksLikePacket(datagram, end)) {
      return Counter.PACKETS_UNSUPPORTED;
    }
    long flow = Bytes.getLong(datagram, Header.FLOW_AT);
    if (!CodewordFormat.isOurs(datagram, end)) {
      mismatches.refused(flow, () -> Mismatch.ofCode(null, format.code.spec()), source);
      return Counter.PACKETS_UNSUPPORTED;
    }
    Id id = new Id(flow, Bytes.getInt(datagram, Header.BLOCK_AT));
    Counter fault =
        datagram[Header.FORM_AT] == CodewordFormat.FRAME
            ? addFrame(id, datagram, end, source, now)
            : addSymbol(id, datagram, end, source, now);
    while (account.bytes() > context.memory().limit() / MEMORY_SHARE) {
      context.counters().increment(Counter.MEMORY_SHORTAGES);
      drop(packets.keySet().iterator().next());
    }
    return fault;
  }

  /** Gives every packet its last try. */
  void finish(long now) {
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
    CodewordGroup group = arrive(id, source, now);
    if (!group.isComplete()) {
      group.addFrame(packetLength);
    }
    return null;
  }

  private @Nullable Counter addSymbol(
      Id id, byte[] datagram, int end, InetSocketAddress source, long now) {
    long symbol = Bytes.getVarint(datagram, Header.DATA_SIZE, end);
    int index = Bytes.getUnsignedShort(datagram, Header.TAG_AT);
    if (symbol < 0
        || Header.DATA_SIZE + Bytes.varintSize(symbol) != end
        || index >= format.codewordsFor(CodewordFormat.MAX_PACKET_SIZE)) {
      return Counter.PACKETS_MALFORMED;
    }
    CodewordGroup group = arrive(id, source, now);
    if (!group.isComplete()) {
      group.addSymbol(index, symbol);
    }
    return null;
  }

  private CodewordGroup arrive(Id id, InetSocketAddress source, long now) {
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
    long expiry = pending.lastArrival + context.settings().waitNanos;
    if (now < expiry) {
      pending.timer.fireBy(expiry);
    } else {
      drop(id);
    }
  }

  private void tryToDecode(Pending pending, long now) {
    byte[] packet = pending.group.decode(checksum, context.counters());
    if (packet != null) {
      sink.accept(packet, pending.source, now);
    }
  }

  private void drop(Id id) {
    Pending pending = requireNonNull(packets.remove(id));
    pending.timer.cancel();
    pending.group.release();
  }
}
