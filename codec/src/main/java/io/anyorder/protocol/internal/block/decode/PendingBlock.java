package io.anyorder.protocol.internal.block.decode;

import io.anyorder.protocol.internal.memory.MemoryShare;
import io.anyorder.protocol.internal.memory.Symbol;
import io.anyorder.protocol.internal.runtime.ObjectPool;
import io.anyorder.protocol.internal.wire.Content;
import io.anyorder.protocol.internal.wire.PacketView;
import io.anyorder.protocol.internal.wire.Position;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The multiset of packets collected under one block number, none of them trusted yet.
 *
 * <p>Any parity packet may have a wrong k, m or symbol length, so parity is grouped by those
 * values. Within the guarantee, a block that needs its parity has more true parity packets than
 * wrong packets of any kind. So the largest group is the only one worth decoding.
 */
final class PendingBlock {
  private static final int FOOTPRINT = 256;

  /** Includes a {@link DecodeQueue} ticket, which only a block with parity needs. */
  private static final int GROUP_FOOTPRINT = 448;

  final int number;
  final TagTable data;
  final Backoff attempts = new Backoff();
  private long lastArrival;
  private long epoch;

  /** Some packet is known to be wrong, so none may be passed on unverified. */
  private boolean suspect;

  private final MemoryShare share;
  private final ObjectPool<Symbol[]> pages;
  private final Map<Long, ParityGroup> groups = new HashMap<>(2);
  private @Nullable ParityGroup largest;
  private int packets;
  private int consecutiveData;
  private boolean hasFooter;
  private boolean released;
  private boolean isOverdue;

  PendingBlock(int number, MemoryShare share, ObjectPool<Symbol[]> pages) {
    this.pages = pages;
    this.number = number;
    this.share = share;
    data = new TagTable(share, pages);
    share.charge(FOOTPRINT);
  }

  boolean suspect() {
    return suspect;
  }

  /** Whether it has a wrong packet, and no parity to find that with. */
  boolean isSpoilt() {
    return suspect && largest == null;
  }

  long lastArrival() {
    return lastArrival;
  }

  long epoch() {
    return epoch;
  }

  /** The number of packets received, without duplicates. */
  int packets() {
    return packets;
  }

  @Nullable ParityGroup parity() {
    return largest;
  }

  /** Takes over the caller's reference to the symbol. */
  TagTable.Added add(PacketView packet, Symbol symbol, long now) {
    TagTable.Added outcome =
        packet.isParity() ? addParity(packet, symbol) : data.add(packet.tag(), symbol);
    if (outcome != TagTable.Added.DUPLICATE) {
      packets++;
      lastArrival = now;
      epoch = packet.epoch();
    }
    suspect |= outcome == TagTable.Added.CONFLICT || groups.size() > 1;
    return outcome;
  }

  /** Call it when the packets do not match their digest. */
  void markSuspect() {
    suspect = true;
  }

  /** Returns true the first time. */
  boolean markOverdue() {
    boolean isNew = !isOverdue;
    isOverdue = true;
    return isNew;
  }

  private TagTable.Added addParity(PacketView packet, Symbol symbol) {
    long key = ParityGroup.key(packet.dataCount(), packet.parityCount(), symbol.length());
    ParityGroup group = largest != null && largest.key() == key ? largest : groups.get(key);
    if (group == null) {
      TagTable symbols = new TagTable(share, pages);
      group = new ParityGroup(packet.dataCount(), packet.parityCount(), symbol.length(), symbols);
      groups.put(key, group);
      share.charge(GROUP_FOOTPRINT);
    }
    TagTable.Added outcome = group.symbols().add(packet.tag() - packet.dataCount(), symbol);
    if (largest == null || group.symbols().size() >= largest.symbols().size()) {
      largest = group;
    }
    return outcome;
  }

  /**
   * Returns k the first time that all data packets from tag 0 to the footer are present, and
   * otherwise 0. Such a block can be verified without parity.
   */
  int pollCompleteData() {
    Symbol next;
    while (!hasFooter && (next = data.get(consecutiveData)) != null) {
      consecutiveData++;
      hasFooter = next.footer() != null;
      if (hasFooter) {
        return consecutiveData;
      }
    }
    return 0;
  }

  /** Whether there may be k usable packets. */
  boolean mayDecode() {
    return largest != null && data.usable() + largest.symbols().usable() >= largest.dataCount();
  }

  /** Whether as many packets have come as were sent, so that no more are to be expected. */
  boolean hasJustFilled() {
    return largest != null && packets == largest.packets();
  }

  /** The tags under which something arrived. */
  BitSet tags() {
    ParityGroup group = largest;
    BitSet tags = new BitSet(group != null ? group.packets() : data.size());
    data.markIn(tags, 0);
    if (group != null) {
      group.symbols().markIn(tags, group.dataCount());
    }
    return tags;
  }

  /** Counts the parity packets that claim a different k or m. */
  int parityOtherThan(int dataCount, int parityCount) {
    int count = 0;
    for (ParityGroup group : groups.values()) {
      if (group.dataCount() != dataCount || group.parityCount() != parityCount) {
        count += group.symbols().size();
      }
    }
    return count;
  }

  /**
   * The data symbols that may be passed on unverified: all of them if they fit in order between the
   * two positions and nothing contradicts them, or else none. They are borrowed, not retained.
   */
  List<Symbol> salvage(Content content, Position from, Position to) {
    List<Symbol> symbols = new ArrayList<>();
    ParityGroup group = largest;
    data.forEach(
        (symbol, tag) -> {
          Position floor = symbols.isEmpty() ? from : symbols.get(symbols.size() - 1).end();
          suspect |=
              symbol.content() != content
                  || symbol.start().compareTo(floor) < 0
                  || symbol.end().compareTo(to) > 0
                  || (group != null
                      && (tag >= group.dataCount() || symbol.length() > group.length()));
          symbols.add(symbol);
        });
    return suspect ? List.of() : symbols;
  }

  boolean isReleased() {
    return released;
  }

  void release() {
    released = true;
    attempts.cancelAll();
    data.release();
    groups.values().forEach(group -> group.symbols().release());
    share.refund(FOOTPRINT + (long) GROUP_FOOTPRINT * groups.size());
  }
}
