package io.anyorder.protocol.internal.window;

import static java.util.Objects.requireNonNull;

import io.anyorder.protocol.Counter;
import io.anyorder.protocol.Delivery;
import io.anyorder.protocol.internal.memory.MemoryShare;
import io.anyorder.protocol.internal.memory.Symbol;
import io.anyorder.protocol.internal.message.Bookmark;
import io.anyorder.protocol.internal.message.FlowDecoder;
import io.anyorder.protocol.internal.message.GiveUpReason;
import io.anyorder.protocol.internal.message.Reassembler;
import io.anyorder.protocol.internal.message.ReceiverContext;
import io.anyorder.protocol.internal.runtime.RangeSet;
import io.anyorder.protocol.internal.runtime.Timers;
import io.anyorder.protocol.internal.wire.Bytes;
import io.anyorder.protocol.internal.wire.Content;
import io.anyorder.protocol.internal.wire.Footer;
import io.anyorder.protocol.internal.wire.PacketView;
import io.anyorder.protocol.internal.wire.Position;
import java.net.InetSocketAddress;
import java.util.Arrays;
import java.util.concurrent.TimeUnit;

/**
 * One flow of the window code. Only a source that agrees with its digest, as it came or as it was
 * rebuilt, is delivered or moves the window. So a wrong source is just a lost one.
 */
final class WindowDecoder implements FlowDecoder {
  /** How far behind the newest source a repair may still reach: a window, and reordering. */
  private static final int KEPT = 2 * WindowFormat.MAX_WINDOW;

  /** A sender's window is empty again well within this. */
  private static final long LEAST_IDLE = TimeUnit.SECONDS.toNanos(2);

  private final ReceiverContext context;
  private final Owner flow;
  private final Reassembler reassembler;
  private final MemoryShare share;
  private final WindowDecoders shared;
  private final SourceRing sources;
  private final Equations equations;
  private Position position = Position.START;

  /** The first source that is neither passed nor given up. */
  private long next;

  /** The first known source after a gap at {@link #next}, if there is one. */
  private long afterGap = RangeSet.NONE;

  private long newest = -1;
  private long messageBytes;
  private long heldUntil = Long.MIN_VALUE;
  private long activeAt;

  WindowDecoder(WindowDecoders shared, Owner flow, Reassembler reassembler, MemoryShare share) {
    this.shared = shared;
    this.flow = flow;
    this.reassembler = reassembler;
    this.share = share;
    context = shared.context;
    sources = new SourceRing(share, context.counters());
    equations = new Equations(share, shared.combiner);
  }

  @Override
  public void activate(long now) {
    activeAt = now;
  }

  @Override
  public boolean needs(PacketView packet) {
    return extend(packet.block()) >= next;
  }

  @Override
  public boolean hasVerified() {
    return newest >= 0;
  }

  @Override
  public long messageBytes() {
    return messageBytes;
  }

  @Override
  public long nextBlock() {
    return next;
  }

  @Override
  public Position position() {
    return position;
  }

  @Override
  public void restore(Bookmark.Place place) {
    next = place.nextBlock();
    newest = next - 1;
    position = place.position();
    messageBytes = place.messageBytes();
    sources.restore(next);
  }

  @Override
  public void handlePacket(PacketView packet, InetSocketAddress from, long now) {
    long number = extend(packet.block());
    if (packet.isParity()) {
      addRepair(number, packet, from);
    } else if (number < sources.floor()) {
      context.counters().increment(Counter.PACKETS_LATE);
    } else if (sources.get(number) != null) {
      context.counters().add(Counter.PACKETS_DUPLICATE, sources.markArrived(number) ? 0 : 1);
    } else {
      Symbol symbol = share.copyOf(packet, from);
      if (accept(number, symbol, packet.epoch(), from, now)) {
        sources.markArrived(number);
        equations.substitute(number, symbol.bytes(), packet.symbolLength());
      }
    }
    for (Equations.Solved solved; (solved = equations.poll()) != null; ) {
      if (!accept(solved.number(), solved.symbol(), packet.epoch(), from, now)) {
        // A wrong repair may have gone into every row.
        equations.clear();
      }
    }
    advance();
    flow.reschedule();
  }

  @Override
  public long deadline() {
    if (afterGap != RangeSet.NONE) {
      return Math.max(heldUntil, sources.knownAt(afterGap) + context.waitNanos());
    }
    return sources.isEmpty() && equations.isEmpty() ? Timers.NEVER : idleAt();
  }

  @Override
  public void handleTimeout(long now) {
    while (afterGap != RangeSet.NONE && deadline() <= now) {
      if (flow.awaitsResend(next, afterGap, now)) {
        heldUntil = now + RESEND_CHECK;
      } else {
        giveUpGap();
      }
    }
    if (afterGap == RangeSet.NONE && now >= idleAt()) {
      releaseAll();
    }
  }

  @Override
  public boolean check(long overdueAt, long now) {
    return afterGap != RangeSet.NONE && sources.knownAt(afterGap) <= overdueAt;
  }

  @Override
  public boolean makeLastAttempts(long now) {
    return true;
  }

  @Override
  public void dropUnverified() {}

  @Override
  public boolean evict(long now) {
    if (!equations.isEmpty()) {
      equations.clear();
    } else if (afterGap != RangeSet.NONE) {
      giveUpGap();
    } else if (!sources.isEmpty()) {
      releaseAll();
    } else if (reassembler.partialBytes() > 0) {
      reassembler.discardPartials();
    } else {
      return false;
    }
    return true;
  }

  @Override
  public boolean stop(GiveUpReason reason, long now) {
    while (afterGap != RangeSet.NONE) {
      giveUpGap();
    }
    releaseAll();
    return reassembler.awaitsAny(position, position);
  }

  private long extend(int number) {
    return hasVerified() ? newest + (number - (int) newest) : Integer.toUnsignedLong(number);
  }

  private long idleAt() {
    return activeAt + Math.max(LEAST_IDLE, context.waitNanos());
  }

  private void addRepair(long last, PacketView packet, InetSocketAddress from) {
    if (last < next || (hasVerified() && last > newest + WindowFormat.MAX_WINDOW)) {
      return;
    }
    if (shared.reducer.begin(sources, sources.floor(), last, packet.dataCount(), packet.tag())) {
      Symbol repair = share.copyOf(packet, from);
      shared.reducer.finish(sources, repair.bytes(), repair.length(), share, equations);
      repair.release();
      context.counters().increment(Counter.DECODES);
    }
  }

  /** Takes over the caller's reference, and returns whether the symbol was that source. */
  private boolean accept(long number, Symbol symbol, long epoch, InetSocketAddress from, long now) {
    if (!symbol.parseRepaired(
            flow.id(), (int) number, 0, symbol.length() - WindowFormat.DIGEST_SIZE)
        || symbol.content() == Content.CONTROL
        || Bytes.getLong(symbol.bytes(), symbol.length())
            != WindowFormat.digest(symbol.hash(), flow.id(), number)) {
      context.counters().increment(Counter.PACKETS_SUBSTITUTED);
      symbol.release();
      return false;
    }
    Arrays.fill(
        symbol.bytes(),
        symbol.length() + WindowFormat.DIGEST_SIZE,
        symbol.bytes().length,
        (byte) 0);
    symbol.mark(Symbol.VERIFIED);
    flow.verified(from, symbol.label(), now);
    activeAt = now;
    makeRoomFor(number);
    sources.put(number, symbol, epoch, now);
    newest = Math.max(newest, number);
    afterGap = number >= next ? Math.min(afterGap, number) : afterGap;
    if (reassembler.delivery() != Delivery.ORDERED) {
      reassembler.unpack(symbol);
    }
    return true;
  }

  private void makeRoomFor(long number) {
    long leastFloor = number - SourceRing.SIZE + 1;
    while (next < leastFloor && afterGap != RangeSet.NONE) {
      giveUpGap();
    }
    next = Math.max(next, leastFloor);
    long floor = Math.min(next, number - KEPT);
    if (floor > sources.floor() || leastFloor > sources.floor()) {
      sources.forgetBelow(Math.max(floor, leastFloor));
      equations.forgetBelow(sources.floor());
    }
  }

  private void giveUpGap() {
    next = afterGap;
    advance();
  }

  /** A gap that held no message, such as a lost heartbeat, holds nothing up. */
  private void advance() {
    while (afterGap != RangeSet.NONE) {
      Symbol symbol = requireNonNull(sources.get(afterGap));
      if (afterGap > next && !symbol.start().equals(position)) {
        return;
      }
      long epoch = sources.epoch(afterGap);
      next = afterGap + 1;
      do {
        afterGap++;
      } while (afterGap <= newest && sources.get(afterGap) == null);
      afterGap = afterGap <= newest ? afterGap : RangeSet.NONE;
      position = symbol.end();
      reassembler.unpack(symbol);
      reassembler.giveUpBelow(position.message());
      Footer footer = symbol.footer();
      messageBytes = footer != null ? footer.messageBytes() : messageBytes;
      // A rebuilt source has the epoch of a later packet, which says nothing of those between.
      flow.advancedTo(symbol.source() != null ? epoch : 0, symbol.endsFlow());
    }
  }

  private void releaseAll() {
    equations.clear();
    sources.release(next);
  }
}
