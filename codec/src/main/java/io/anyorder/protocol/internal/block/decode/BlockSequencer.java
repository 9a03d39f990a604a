package io.anyorder.protocol.internal.block.decode;

import io.anyorder.protocol.Delivery;
import io.anyorder.protocol.internal.memory.MemoryShare;
import io.anyorder.protocol.internal.memory.Symbol;
import io.anyorder.protocol.internal.message.Bookmark;
import io.anyorder.protocol.internal.message.Reassembler;
import io.anyorder.protocol.internal.message.ReceiverContext;
import io.anyorder.protocol.internal.wire.Position;
import java.util.TreeMap;

/**
 * Puts one flow's verified blocks in order, and decides when a gap between them is lost. Only a
 * verified block can move anything here, so no wrong packet can shift the window.
 *
 * <p>Blocks are chained by their positions in the message stream, not by their numbers. So the
 * first block is recognized by its position, and a lost heartbeat delays nothing.
 */
final class BlockSequencer {
  private static final long NONE = Long.MIN_VALUE;

  private final ReceiverContext context;
  private final MemoryShare share;
  private final Reassembler reassembler;
  private final ArrivalLog arrivals;
  private final TreeMap<Long, VerifiedBlock> ahead = new TreeMap<>();

  private Position position = Position.START;
  private long passed = NONE;
  private long newest = NONE;
  private long progressAt = Long.MIN_VALUE;
  private long messageBytes;

  BlockSequencer(
      ReceiverContext context, MemoryShare share, Reassembler reassembler, ArrivalLog arrivals) {
    this.context = context;
    this.share = share;
    this.reassembler = reassembler;
    this.arrivals = arrivals;
  }

  boolean hasVerified() {
    return newest != NONE;
  }

  /** The stream position at the end of the last block that the flow has moved past. */
  Position position() {
    return position;
  }

  long nextBlock() {
    return passed == NONE ? 0 : passed + 1;
  }

  void restore(Bookmark.Place place) {
    passed = place.nextBlock() == 0 ? NONE : place.nextBlock() - 1;
    newest = passed;
    position = place.position();
    messageBytes = place.messageBytes();
  }

  long messageBytes() {
    return messageBytes;
  }

  /** Extends a 32-bit block number, which wraps, to the value nearest the newest verified block. */
  long extend(int number) {
    return hasVerified() ? newest + (number - (int) newest) : Integer.toUnsignedLong(number);
  }

  boolean isNewest(long number) {
    return number == newest;
  }

  /** How far a block is from the verified ones. */
  long distance(int number) {
    long extended = extend(number);
    long oldest = passed != NONE ? passed : ahead.isEmpty() ? newest : ahead.firstKey();
    return Math.max(0, Math.max(extended - newest, oldest - extended));
  }

  /** Whether the block was verified or given up. */
  boolean isFinished(long number) {
    return number <= passed || (number <= newest && arrivals.contains(number));
  }

  /** Whether a verified block shows that this one was sent and is still awaited. */
  boolean proves(int number) {
    return hasGap() && extend(number) >= gapStart() && extend(number) < newest;
  }

  void add(long number, VerifiedBlock block) {
    share.charge(VerifiedBlock.FOOTPRINT);
    newest = Math.max(newest, number);
    ahead.put(number, block);
    if (reassembler.delivery() != Delivery.ORDERED) {
      block.unpackInto(reassembler);
    }
  }

  boolean hasGap() {
    return !ahead.isEmpty();
  }

  /** Whether the next verified block starts at the current stream position. */
  boolean canAdvance() {
    return hasGap() && ahead.firstEntry().getValue().start.compareTo(position) == 0;
  }

  /** The number of the verified block that ends the first gap. */
  long gapEnd() {
    return ahead.firstKey();
  }

  /** The lowest number that a block in the first gap can have: each block had a packet. */
  long gapStart() {
    return passed != NONE
        ? passed + 1
        : gapEnd() - ahead.firstEntry().getValue().footer.packetsBefore();
  }

  /** When the first gap last got narrower from either side. */
  long gapProgressAt() {
    return Math.max(progressAt, ahead.firstEntry().getValue().verifiedAt());
  }

  /**
   * Passes on the complete messages of a block in the first gap. Without a key they are unverified.
   */
  void salvage(PendingBlock block) {
    VerifiedBlock next = ahead.firstEntry().getValue();
    if (!next.label.content().isByteStream()) {
      for (Symbol symbol : block.salvage(next.label.content(), position, next.start)) {
        reassembler.unpack(symbol);
        position = symbol.end();
      }
    }
  }

  /** How many blocks the first gap spans. Flows begin at block 0. */
  long gapBlocks() {
    return gapEnd() - (passed != NONE ? gapStart() : Math.max(0, gapStart()));
  }

  /** Moves past the next verified block and any gap before it, and returns that block. */
  VerifiedBlock advance(long now) {
    passed = gapEnd();
    VerifiedBlock block = ahead.pollFirstEntry().getValue();
    block.unpackInto(reassembler);
    reassembler.giveUpBelow(block.end.message());
    position = block.end;
    progressAt = block.verifiedAt();
    messageBytes = block.footer.messageBytes();

    arrivals.closeLater(passed, now + context.waitNanos());
    return block;
  }
}
