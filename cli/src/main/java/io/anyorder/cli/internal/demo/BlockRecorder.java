package io.anyorder.cli.internal.demo;

import io.anyorder.protocol.internal.wire.Header;
import io.anyorder.transport.internal.proxy.Fate;
import io.anyorder.transport.internal.proxy.LinkObserver;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Follows the first blocks and the most damaged one through the proxy. Read it once the proxy has
 * closed.
 */
final class BlockRecorder implements LinkObserver {
  private static final int BLOCKS = 32;

  private final Map<Integer, BlockStory> stories = new LinkedHashMap<>();

  /** The originals of the damaged datagrams that the proxy holds. */
  private final Map<Fate, List<byte[]>> damaged =
      Map.of(Fate.CORRUPTED, new ArrayList<>(), Fate.SUBSTITUTED, new ArrayList<>());

  private @Nullable BlockStory latest;

  /** The most damaged of the blocks after the first ones, except the latest. */
  private @Nullable BlockStory worstLater;

  @Override
  public void decided(byte[] original, Fate fate) {
    List<byte[]> held = damaged.get(fate);
    if (held != null) {
      held.add(original);
    }
    if (latest == null || Header.block(original) > latest.number) {
      begin(Header.block(original));
    }
    BlockStory story = stories.get(Header.block(original));
    if (story != null && fate != Fate.DUPLICATED) {
      story.entered(fate, Header.formWithoutCipher(original) == Header.DATA);
    }
  }

  @Override
  public void departed(byte[] datagram, Fate fate) {
    byte[] original = datagram;
    List<byte[]> held = damaged.get(fate);
    if (held != null) {
      original = Collections.max(held, Comparator.comparingInt(each -> likeness(each, datagram)));
      held.remove(original);
    }
    BlockStory story = stories.get(Header.block(original));
    if (story != null) {
      story.arrived(Header.tag(original));
    }
  }

  /** The earliest full block with the most kinds of damage, or else the first block. */
  BlockStory mostTelling() {
    BlockStory best = stories.values().iterator().next();
    for (BlockStory story : stories.values()) {
      if (story.dataCount() == CodedTransfer.DATA && story.variety() > best.variety()) {
        best = story;
      }
    }
    return best;
  }

  /** The earliest block that is furthest past its parity, or else nearest to it. */
  BlockStory mostDamaged() {
    return Collections.max(stories.values(), Comparator.comparingInt(BlockStory::excess));
  }

  /** Blocks are sent in turn, so the damage of the one before is known by now. */
  private void begin(int number) {
    if (latest != null && stories.size() > BLOCKS) {
      if (worstLater == null) {
        worstLater = latest;
      } else if (latest.excess() > worstLater.excess()) {
        stories.remove(worstLater.number);
        worstLater = latest;
      } else {
        stories.remove(latest.number);
      }
    }
    latest = new BlockStory(number);
    stories.put(number, latest);
  }

  /** Damage may hit the header too, and then the other bytes tell whose it is. */
  private static int likeness(byte[] original, byte[] datagram) {
    if (Arrays.mismatch(original, datagram) >= Header.DATA_SIZE) {
      return Integer.MAX_VALUE;
    }
    int equal = 0;
    for (int at = 0; at < Math.min(original.length, datagram.length); at++) {
      equal += original[at] == datagram[at] ? 1 : 0;
    }
    return equal;
  }
}
