package io.anyorder.protocol.internal.outage;

import io.anyorder.protocol.Counter;
import io.anyorder.protocol.Delivery;
import io.anyorder.protocol.internal.message.ControlEvent;
import io.anyorder.protocol.internal.message.Deliveries;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.protocol.internal.runtime.RangeSet;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Holds back a flow's losses while parity across blocks may still come for them, and restores what
 * it can. Without such parity everything goes straight through. It counts what comes out.
 *
 * <p>Restoring takes time, so its owner calls {@link #repairNext} when it has some.
 */
public final class OutageRepairer implements Deliveries {
  /** Takes the flow as mended. */
  public interface Listener extends Deliveries {
    /** Comes once all messages before it have been dealt with. */
    void aside(ControlEvent.Message aside);
  }

  private record Pending(List<ControlEvent.Chunk> chunks, RepairStorage.Item sum, long footprint) {}

  private final Delivery delivery;
  private final RepairStorage shelf;
  private final Counters counters;
  private final Listener out;
  private final History history;

  /** Restored messages that wait for their turn. */
  private final History restored;

  private final RangeSet missing = new RangeSet();

  /** These came from a block that was given up. A chunk's digest may still vouch for them. */
  private final RangeSet doubtful = new RangeSet();

  /** With ordered delivery, those that wait behind the other two. */
  private final RangeSet queued = new RangeSet();

  /** By the first message that they cover. */
  private final TreeMap<Long, Pending> parities = new TreeMap<>();

  private final ArrayDeque<ControlEvent.Message> asides = new ArrayDeque<>(0);
  private long heldBytes;
  private long settledBelow = Long.MAX_VALUE;
  private long givenUpBelow;
  private long passed = -1;

  public OutageRepairer(Delivery delivery, RepairStorage shelf, Counters counters, Listener out) {
    this.delivery = delivery;
    this.shelf = shelf;
    this.counters = counters;
    this.out = out;
    history = new History(shelf);
    restored = new History(shelf);
  }

  /** The bytes on the shelf, and their bookkeeping. */
  public long footprint() {
    return history.footprint() + restored.footprint() + heldBytes;
  }

  /** Whether it holds back no message and no loss. */
  public boolean isSettled() {
    return missing.isEmpty() && doubtful.isEmpty() && queued.isEmpty();
  }

  @Override
  public void message(long number, ByteBuf body, boolean verified) {
    boolean isCovered = number >= finalBelow();
    boolean isDoubtful = !verified && delivery != Delivery.EAGER && (isCovered || mustQueue());
    if (isDoubtful || mustQueue()) {
      (isDoubtful ? doubtful : queued).add(number, number + 1);
      history.copy(number, body);
      body.release();
      return;
    }
    // Until the first block is passed, an outage may have taken the word that there is cover.
    if (isCovered || (passed < 0 && delivery != Delivery.ORDERED)) {
      history.remember(number, body);
    }
    deliver(number, body, verified);
  }

  @Override
  public void lost(long first, long count) {
    missing.add(first, first + count);
    release();
  }

  @Override
  public void passed(long number) {
    passed = number;
    release();
  }

  public void cover(ControlEvent event) {
    if (event instanceof ControlEvent.Passed mark) {
      passed = mark.below();
    } else if (event instanceof ControlEvent.Settled settled) {
      settledBelow = settled.below();
    } else if (event instanceof ControlEvent.Message aside) {
      asides.add(aside);
      heldBytes += aside.footprint();
    } else if (event instanceof ControlEvent.Parity parity && mayHelp(parity.chunks())) {
      var pending = new Pending(parity.chunks(), shelf.store(parity.sum()), parity.footprint());
      heldBytes += pending.footprint;
      discard(parities.put(parity.chunks().get(0).first(), pending));
    }
    release();
  }

  /** Uses one parity message, and returns false if none can be used yet. */
  public boolean repairNext() {
    if (parities.isEmpty() || endOf(parities.firstEntry().getValue().chunks) > passed) {
      return false;
    }
    Pending parity = parities.pollFirstEntry().getValue();
    mend(parity);
    discard(parity);
    release();
    return true;
  }

  /** Gives up the oldest thing that it holds, and returns false if there is none. */
  public boolean shed() {
    long oldest = Math.min(history.endOfOldest(), restored.endOfOldest());
    if (oldest != RangeSet.NONE) {
      giveUpBelow(oldest);
    } else if (!parities.isEmpty()) {
      giveUpBelow(parities.firstKey() + 1);
    } else if (!asides.isEmpty()) {
      heldBytes -= asides.remove().footprint();
    } else {
      return false;
    }
    return true;
  }

  /** Mends what it can, reports the rest as lost, and lets go of everything. */
  public void finish() {
    while (!parities.isEmpty()) {
      if (!repairNext()) {
        discard(parities.pollFirstEntry().getValue());
      }
    }
    giveUpBelow(Long.MAX_VALUE);
    asides.clear();
    heldBytes = 0;
  }

  private void giveUpBelow(long number) {
    givenUpBelow = Math.max(givenUpBelow, number);
    while (!parities.isEmpty() && parities.firstKey() < number) {
      discard(parities.pollFirstEntry().getValue());
    }
    release();
    history.dropBelow(number);
    restored.dropBelow(number);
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
        && (endOf(chunks) > passed || chunks.stream().anyMatch(this::isTroubled));
  }

  private boolean isTroubled(ControlEvent.Chunk chunk) {
    return missing.intersects(chunk.first(), chunk.end())
        || doubtful.intersects(chunk.first(), chunk.end());
  }

  private static long endOf(List<ControlEvent.Chunk> chunks) {
    return chunks.get(chunks.size() - 1).end();
  }

  private void mend(Pending parity) {
    List<ControlEvent.Chunk> damaged = new ArrayList<>();
    var chunks = new ChunkReader(history);
    for (ControlEvent.Chunk chunk : parity.chunks) {
      if (isTroubled(chunk)) {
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

  /** Passes on what is wanted of a chunk, if these are its bytes. */
  private boolean accept(ControlEvent.Chunk chunk, byte[] records) {
    List<ByteBuf> messages = ChunkReader.verify(chunk, records);
    long number = chunk.first();
    for (ByteBuf body : messages) {
      if (missing.contains(number) || doubtful.contains(number)) {
        counters.add(Counter.MESSAGES_RESTORED, missing.contains(number) ? 1 : 0);
        missing.remove(number, number + 1);
        doubtful.remove(number, number + 1);
        if (delivery == Delivery.ORDERED) {
          queued.add(number, number + 1);
          restored.copy(number, body);
        } else {
          deliver(number, Unpooled.copiedBuffer(body), true);
        }
      }
      number++;
    }
    return !messages.isEmpty();
  }

  /** Passes on all that need not wait any longer. */
  private void release() {
    long finalBelow = finalBelow();
    long next;
    while ((next = Math.min(missing.first(), doubtful.first())) < finalBelow
        || queued.first() < next) {
      if (queued.first() < next || doubtful.first() == next) {
        deliverFirstOf(queued.first() < next ? queued : doubtful, queued.first() < next);
      } else {
        long end = Math.min(missing.nextAbsent(next), finalBelow);
        missing.remove(next, end);
        reportLost(next, end - next);
      }
    }
    long dealtWith = Math.min(Math.max(0, passed), next);
    history.dropBelow(Math.min(finalBelow, dealtWith));
    restored.dropBelow(dealtWith);
    out.passed(dealtWith);
    while (!asides.isEmpty() && asides.element().after() <= dealtWith) {
      heldBytes -= asides.element().footprint();
      out.aside(asides.remove());
    }
  }

  private void deliverFirstOf(RangeSet held, boolean verified) {
    long number = held.first();
    held.remove(number, number + 1);
    ByteBuf mended = restored.get(number);
    ByteBuf body = mended != null ? mended : history.get(number);
    if (body == null) {
      reportLost(number, 1);
    } else {
      deliver(number, Unpooled.copiedBuffer(body), verified);
    }
  }

  private void deliver(long number, ByteBuf body, boolean verified) {
    counters.increment(Counter.MESSAGES_DELIVERED);
    counters.add(Counter.MESSAGE_BYTES_DELIVERED, body.readableBytes());
    counters.add(Counter.MESSAGES_UNVERIFIED, verified ? 0 : 1);
    out.message(number, body, verified);
  }

  private void reportLost(long first, long count) {
    counters.add(Counter.MESSAGES_LOST, count);
    out.lost(first, count);
  }

  private void discard(@Nullable Pending parity) {
    if (parity != null) {
      heldBytes -= parity.footprint;
      parity.sum.release();
    }
  }
}
