package io.anyorder.protocol.internal.window;

import static java.util.Objects.requireNonNull;

import io.anyorder.fec.internal.BlockCode;
import io.anyorder.fec.internal.gf256.Combiner;
import io.anyorder.protocol.internal.link.LinkLoss;
import io.anyorder.protocol.internal.link.PacketWriter;
import io.anyorder.protocol.internal.link.ParityPolicy;
import io.anyorder.protocol.internal.message.FlowEncoder;
import io.anyorder.protocol.internal.message.MessageQueue;
import io.anyorder.protocol.internal.message.OutboundMessage;
import io.anyorder.protocol.internal.message.Packing;
import io.anyorder.protocol.internal.message.SymbolWriter;
import io.anyorder.protocol.internal.runtime.ObjectPool;
import io.anyorder.protocol.internal.runtime.Timers;
import io.anyorder.protocol.internal.wire.BlockDigest;
import io.anyorder.protocol.internal.wire.Bytes;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Sends each source packet at once, and repair packets between them at a steady ratio. When traffic
 * pauses, the repair packets that a source packet still needs leave at its two deadlines. So the
 * last source packet is as well protected as the others.
 */
public final class WindowEncoder implements FlowEncoder {
  /** A source packet stays in the window for at most this many latencies. */
  private static final int LATENCIES_HELD = 10;

  /** Shorter than a receiver's default wait for a gap. */
  private static final long MAX_HOLD = TimeUnit.MILLISECONDS.toNanos(1500);

  /** The resolution of the timers. */
  private static final long MIN_LATENCY = TimeUnit.MILLISECONDS.toNanos(1);

  /** The expected loss is asked for once in this many sources. */
  private static final int GROUP = 32;

  /** Shared by the flows with the same settings. {@code packing} leaves room for the digest. */
  public record Setup(Packing packing, double risk, double maxOverhead, Combiner combiner) {}

  private static final class SourcePacket {
    final byte[] bytes;
    final List<OutboundMessage> messages = new ArrayList<>(1);
    private int length;
    private long sentAt;
    private long repairsBefore;
    private int repairsNeeded;

    SourcePacket(int room) {
      bytes = new byte[room];
    }
  }

  private final Setup setup;
  private final MessageQueue queue;
  private final PacketWriter out;
  private final ParityPolicy policy;
  private final SymbolWriter writer;
  private final long latency;
  private final long hold;
  private final @Nullable SourcePacket[] window = new SourcePacket[WindowFormat.MAX_WINDOW];
  private final ObjectPool<SourcePacket> spares = new ObjectPool<>(WindowFormat.MAX_WINDOW);
  private final byte[] repair;
  private @Nullable WindowPlan plan;

  // Source packet numbers: oldest in the window, oldest still within its latency, next to send.
  private long oldest;
  private long due;
  private long next;

  private long repairs;
  private int tag;
  private double credit;

  /** A moving average of the number of source packets sent per hold time. */
  private double recent;

  private long recentAt;

  private boolean isHeartbeatDue;
  private boolean hasSentEnd;

  public WindowEncoder(Setup setup, MessageQueue queue, PacketWriter out, ParityPolicy policy) {
    this.setup = setup;
    this.queue = queue;
    this.out = out;
    this.policy = policy;
    writer = new SymbolWriter(setup.packing);
    latency = Math.min(MAX_HOLD, Math.max(MIN_LATENCY, setup.packing.latencyNanos()));
    hold = Math.min(MAX_HOLD, LATENCIES_HELD * latency);
    repair = new byte[BlockCode.padded(setup.packing.maxSymbolSize() + WindowFormat.DIGEST_SIZE)];
  }

  @Override
  public boolean sendNext(long now) {
    if (isRepairDue(now)) {
      sendRepair(now);
    } else if (!queue.isEmpty() || (queue.isEnding() ? !hasSentEnd : isHeartbeatDue)) {
      sendSource(now);
    } else {
      return false;
    }
    return true;
  }

  @Override
  public long deadline() {
    long expiry = oldest < next ? at(oldest).sentAt + hold : Timers.NEVER;
    return due < next ? Math.min(expiry, at(due).sentAt + latency) : expiry;
  }

  @Override
  public boolean isIdle() {
    return oldest == next;
  }

  @Override
  public boolean isFinished() {
    return hasSentEnd && isIdle();
  }

  @Override
  public void requestHeartbeat() {
    isHeartbeatDue = true;
    hasSentEnd = false;
  }

  @Override
  public void skipMessage() {
    writer.skipMessage();
  }

  @Override
  public void abort(Throwable cause) {
    for (; oldest < next; oldest++) {
      at(oldest).messages.forEach(message -> message.failed(cause));
    }
  }

  private boolean isRepairDue(long now) {
    while (oldest < next && (hasSentEnd || now - at(oldest).sentAt >= hold)) {
      if (repairsSince(oldest) < requireNonNull(plan).neededInAll(next - oldest)) {
        return true;
      }
      retireOldest();
    }
    for (; due < next && now - at(due).sentAt >= latency; due++) {
      if (repairsSince(due) < requireNonNull(plan).neededInTime(next - due)) {
        return true;
      }
    }
    return credit >= 1 && oldest < next;
  }

  private void sendSource(long now) {
    if (next - oldest == window.length) {
      retireOldest();
    }
    if (next % GROUP == 0) {
      replan(now);
    }
    SourcePacket spare = spares.take();
    SourcePacket source = spare != null ? spare : new SourcePacket(repair.length);
    fill(source);
    window[(int) (next++ % window.length)] = source;
    recent = 1 + (next == 1 ? 0 : recent * Math.exp((double) (recentAt - now) / hold));
    recentAt = now;
    WindowPlan.Steady steady =
        requireNonNull(plan).steady(Math.max(next - due, (long) (recent * latency / hold)));
    source.sentAt = now;
    source.repairsBefore = repairs;
    source.repairsNeeded = steady.repairsNeeded();
    credit += steady.ratio();
    tag = 0;
    out.sendData((int) (next - 1), 0, source.bytes, source.length, now);
  }

  /** With no message waiting, the packet is a heartbeat or the end, and has a footer. */
  private void fill(SourcePacket source) {
    boolean hasFooter = queue.isEmpty();
    writer.begin(source.bytes, false);
    queue.packInto(writer, source.messages);
    if (hasFooter) {
      hasSentEnd = queue.isEnding();
      writer.appendFooter(0, next + repairs, hasSentEnd);
    }
    isHeartbeatDue = false;
    int length = writer.finish(BlockDigest.lengthMask(out.flow(), (int) next, 0));
    int hashed = hasFooter ? length - BlockDigest.SIZE : length;
    Arrays.fill(source.bytes, hashed, Math.max(length, source.length), (byte) 0);
    Bytes.putLong(
        source.bytes,
        length,
        WindowFormat.digest(BlockDigest.hash(source.bytes, hashed), out.flow(), next));
    source.length = length + WindowFormat.DIGEST_SIZE;
  }

  private void replan(long now) {

    LinkLoss link = policy.expectedLoss(now);
    if (plan == null || !link.equals(plan.link)) {
      plan = new WindowPlan(link, setup.risk, setup.maxOverhead);
    }
  }

  private void sendRepair(long now) {
    int length = 0;
    for (long number = oldest; number < next; number++) {
      length = Math.max(length, at(number).length);
    }
    tag++;
    Combiner sum = setup.combiner.begin(length);
    for (long number = oldest; number < next; number++) {
      sum.add(WindowFormat.factor(next - 1, tag, (int) (next - 1 - number)), at(number).bytes);
    }
    sum.finish(repair);
    out.sendParity((int) (next - 1), tag, (int) (next - oldest), 0, repair, length, now);
    repairs++;
    credit = Math.max(0, credit - 1);
    while (oldest < next && repairsSince(oldest) >= at(oldest).repairsNeeded) {
      retireOldest();
    }
  }

  private void retireOldest() {
    SourcePacket source = at(oldest);
    window[(int) (oldest++ % window.length)] = null;
    due = Math.max(due, oldest);
    source.messages.forEach(OutboundMessage::sent);
    source.messages.clear();
    spares.give(source);
  }

  private long repairsSince(long number) {
    return repairs - at(number).repairsBefore;
  }

  private SourcePacket at(long number) {
    return requireNonNull(window[(int) (number % window.length)]);
  }
}
