package io.anyorder.protocol.internal.outage;

import io.anyorder.protocol.Counter;
import io.anyorder.protocol.Delivery;
import io.anyorder.protocol.internal.message.Bookmark;
import io.anyorder.protocol.internal.message.ControlEvent;
import io.anyorder.protocol.internal.message.Ending;
import io.anyorder.protocol.internal.message.FlowSink;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.protocol.internal.runtime.RangeSet;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.TreeMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Holds back a flow's losses while outage parity may still come for them, and repairs what it can.
 * Without such parity everything passes straight through. It also counts delivered and lost
 * messages.
 *
 * <p>It is also the last place where an unverified message can be verified, and so the one that
 * reports such a message as lost.
 *
 * <p>Repair takes time, so the owner calls {@link #repairNext} when it has time to spare.
 */
public final class OutageRepairer implements FlowSink {

  private record Pending(List<ControlEvent.Chunk> chunks, RepairStorage.Item sum, long footprint) {}

  private final Delivery delivery;
  private final boolean passesUnverified;
  private final RepairStorage storage;
  private final Counters counters;
  private final FlowSink out;
  private final MessageArchive archive;

  /** Repaired messages that wait for ordered delivery. */
  private final MessageArchive repaired;

  private final RangeSet missing = new RangeSet();
  private long lostBelow;

  /** Messages from a block that was given up. A chunk's digest may still verify them. */
  private final RangeSet unverified = new RangeSet();

  /** With ordered delivery, the messages that wait behind a missing or unverified one. */
  private final RangeSet queued = new RangeSet();

  /** Parity messages, by the first message of their first chunk. */
  private final TreeMap<Long, Pending> parities = new TreeMap<>();

  private final ArrayDeque<ControlEvent.Message> controlMessages = new ArrayDeque<>(0);
  private long heldBytes;

  /** The bytes of the messages that came in, less those that went out. */
  private long undeliveredBytes;

  private long settledBelow = Long.MAX_VALUE;
  private long givenUpBelow;
  private long completedBelow = -1;

  /** For a sink with digests of its own, which therefore gets unverified messages too. */
  public OutageRepairer(Delivery delivery, RepairStorage storage, Counters counters, FlowSink out) {
    this(delivery, true, storage, counters, out);
  }

  /** For a sink that trusts what it gets. Only eager delivery gives it unverified messages. */
  public OutageRepairer(Delivery delivery, Counters counters, FlowSink out) {
    this(delivery, delivery == Delivery.EAGER, RepairStorage.MEMORY, counters, out);
  }

  private OutageRepairer(
      Delivery delivery,
      boolean passesUnverified,
      RepairStorage storage,
      Counters counters,
      FlowSink out) {
    this.delivery = delivery;
    this.passesUnverified = passesUnverified;
    this.storage = storage;
    this.counters = counters;
    this.out = out;
    archive = new MessageArchive(storage);
    repaired = new MessageArchive(storage);
  }

  /** The bytes in the storage, and their bookkeeping. */
  public long footprint() {
    return archive.footprint() + repaired.footprint() + heldBytes;
  }

  /** Whether no message or loss report is being held back. */
  public boolean isSettled() {
    return missing.isEmpty() && unverified.isEmpty() && queued.isEmpty();
  }

  @Override
  public void message(long number, ByteBuf body, boolean verified) {
    undeliveredBytes += body.readableBytes();
    boolean isProtected = number >= finalBelow();
    if (verified && Math.min(missing.first(), unverified.first()) < finalBelow()) {
      release();
    }
    boolean isUnverified =
        !verified
            && delivery != Delivery.EAGER
            && (!passesUnverified || isProtected || mustQueue());
    if (isUnverified || mustQueue()) {
      (isUnverified ? unverified : queued).add(number, number + 1);
      archive.copy(number, body);
      (verified ? out : DISCARD).preview(number, body);
      return;
    }
    // Keep early messages: the notice that announces outage parity may have been lost.
    if (isProtected || (completedBelow < 0 && delivery != Delivery.ORDERED)) {
      archive.remember(number, body);
    }
    deliver(number, body, verified);
  }

  @Override
  public void lost(long first, long count) {
    missing.add(first, first + count);
    // Withheld messages may follow, and all make one report at the next verified message or block.
    if (passesUnverified) {
      release();
    }
  }

  @Override
  public void completedBelow(long number) {
    completedBelow = number;
    release();
  }

  @Override
  public void control(ControlEvent event) {
    if (event instanceof ControlEvent.Settled settled) {
      settledBelow = settled.below();
    } else if (event instanceof ControlEvent.Message message) {
      controlMessages.add(message);
      heldBytes += message.footprint();
    } else if (event instanceof ControlEvent.Parity parity && mayHelp(parity.chunks())) {
      var pending = new Pending(parity.chunks(), storage.store(parity.sum()), parity.footprint());
      heldBytes += pending.footprint;
      discard(parities.put(parity.chunks().get(0).first(), pending));
    }
    release();
  }

  /** Uses one parity message, and returns false if none can be used yet. */
  public boolean repairNext() {
    if (parities.isEmpty() || endOf(parities.firstEntry().getValue().chunks) > completedBelow) {
      return false;
    }
    Pending parity = parities.pollFirstEntry().getValue();
    repair(parity);
    discard(parity);
    release();
    return true;
  }

  /** Drops the oldest stored messages, parity or control message. Returns false if empty. */
  public boolean evict() {
    long oldest = Math.min(archive.endOfOldest(), repaired.endOfOldest());
    if (oldest != RangeSet.NONE) {
      giveUpBelow(oldest);
    } else if (!parities.isEmpty()) {
      giveUpBelow(parities.firstKey() + 1);
    } else if (!controlMessages.isEmpty()) {
      heldBytes -= controlMessages.remove().footprint();
    } else {
      return false;
    }
    return true;
  }

  @Override
  public void end(Ending ending, long missingBytes) {
    finish();
    out.end(ending, Math.max(0, missingBytes + undeliveredBytes));
  }

  @Override
  public void started() {
    out.started();
  }

  @Override
  public void bookmark(Bookmark bookmark, Consumer<Bookmark> keeper) {
    out.bookmark(bookmark.without(missing).without(unverified).without(queued), keeper);
  }

  /** Messages that wait behind a loss are not held back through a silence. */
  @Override
  public void silent(boolean isSilent) {
    if (isSilent && !isSettled()) {
      giveUpBelow(Math.max(Math.max(missing.bound(), unverified.bound()), queued.bound()));
    }
    out.silent(isSilent);
  }

  /** Repairs what it can, reports the rest as lost, and frees everything. */
  public void finish() {
    while (!parities.isEmpty()) {
      if (!repairNext()) {
        discard(parities.pollFirstEntry().getValue());
      }
    }
    giveUpBelow(Long.MAX_VALUE);
    controlMessages.clear();
    heldBytes = 0;
  }

  private void giveUpBelow(long number) {
    givenUpBelow = Math.max(givenUpBelow, number);
    while (!parities.isEmpty() && parities.firstKey() < number) {
      discard(parities.pollFirstEntry().getValue());
    }
    release();
    archive.dropBelow(number);
    repaired.dropBelow(number);
  }

  private boolean mustQueue() {
    return delivery == Delivery.ORDERED && !isSettled();
  }

  /** No parity can help the messages below this. */
  private long finalBelow() {
    long awaited = parities.isEmpty() ? settledBelow : Math.min(settledBelow, parities.firstKey());
    return Math.max(givenUpBelow, awaited);
  }

  private boolean mayHelp(List<ControlEvent.Chunk> chunks) {
    return chunks.get(0).first() >= givenUpBelow
        && (endOf(chunks) > completedBelow || chunks.stream().anyMatch(this::isDamaged));
  }

  private boolean isDamaged(ControlEvent.Chunk chunk) {
    return missing.intersects(chunk.first(), chunk.end())
        || unverified.intersects(chunk.first(), chunk.end());
  }

  private static long endOf(List<ControlEvent.Chunk> chunks) {
    return chunks.get(chunks.size() - 1).end();
  }

  private void repair(Pending parity) {
    List<ControlEvent.Chunk> damaged = new ArrayList<>();
    var chunks = new ChunkReader(archive);
    for (ControlEvent.Chunk chunk : parity.chunks) {
      if (isDamaged(chunk)) {
        byte[] records = missing.intersects(chunk.first(), chunk.end()) ? null : chunks.read(chunk);
        if (records == null || !accept(chunk, records)) {
          damaged.add(chunk);
        }
      }
    }
    byte[] sum = damaged.size() == 1 ? parity.sum.read() : null;
    if (sum != null && chunks.subtractAllBut(damaged.get(0), parity.chunks, sum)) {
      accept(damaged.get(0), sum);
    }
  }

  /** Passes on a chunk's missing or unverified messages. Returns false if its digest is wrong. */
  private boolean accept(ControlEvent.Chunk chunk, byte[] records) {
    List<ByteBuf> messages = ChunkReader.verify(chunk, records);
    long number = chunk.first();
    for (ByteBuf body : messages) {
      if (missing.contains(number) || unverified.contains(number)) {
        counters.add(Counter.MESSAGES_RESTORED, missing.contains(number) ? 1 : 0);
        missing.remove(number, number + 1);
        unverified.remove(number, number + 1);
        if (delivery == Delivery.ORDERED) {
          queued.add(number, number + 1);
          repaired.copy(number, body);
        } else {
          deliver(number, Unpooled.copiedBuffer(body), true);
        }
      }
      number++;
    }
    return !messages.isEmpty();
  }

  /** Passes on the messages, losses and control messages that no longer wait for parity. */
  private void release() {
    long finalBelow = finalBelow();
    while (!passesUnverified && unverified.first() < finalBelow) {
      long end = Math.min(unverified.nextAbsent(unverified.first()), finalBelow);
      missing.add(unverified.first(), end);
      unverified.remove(0, end);
    }
    long next;
    while ((next = Math.min(missing.first(), unverified.first())) < finalBelow
        || queued.first() < next) {
      if (queued.first() < next || unverified.first() == next) {
        deliverFirstOf(queued.first() < next ? queued : unverified, queued.first() < next);
      } else {
        long end = Math.min(missing.nextAbsent(next), finalBelow);
        missing.remove(next, end);
        reportLost(next, end - next);
      }
    }
    long completed = Math.min(Math.max(0, completedBelow), next);
    archive.dropBelow(Math.min(finalBelow, completed));
    repaired.dropBelow(completed);
    out.completedBelow(completed);
    while (!controlMessages.isEmpty() && controlMessages.element().after() <= completed) {
      heldBytes -= controlMessages.element().footprint();
      out.control(controlMessages.remove());
    }
  }

  private void deliverFirstOf(RangeSet held, boolean verified) {
    long number = held.first();
    held.remove(number, number + 1);
    ByteBuf repairedBody = repaired.get(number);
    ByteBuf body = repairedBody != null ? repairedBody : archive.get(number);
    if (body == null) {
      reportLost(number, 1);
    } else {
      deliver(number, Unpooled.copiedBuffer(body), verified);
    }
  }

  private void deliver(long number, ByteBuf body, boolean verified) {
    undeliveredBytes -= body.readableBytes();
    counters.increment(Counter.MESSAGES_DELIVERED);
    counters.add(Counter.MESSAGE_BYTES_DELIVERED, body.readableBytes());
    counters.add(Counter.MESSAGES_UNVERIFIED, verified ? 0 : 1);
    out.message(number, body, verified);
  }

  /** One past the highest message that it has reported lost, or 0. */
  public long lostBelow() {
    return lostBelow;
  }

  private void reportLost(long first, long count) {
    counters.add(Counter.MESSAGES_LOST, count);
    lostBelow = Math.max(lostBelow, first + count);
    out.lost(first, count);
  }

  private void discard(@Nullable Pending parity) {
    if (parity != null) {
      heldBytes -= parity.footprint;
      parity.sum.release();
    }
  }
}
