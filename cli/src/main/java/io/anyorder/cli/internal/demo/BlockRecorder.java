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

/** Traces the first blocks and the most damaged one. Read it after the proxy has closed. */
final class BlockRecorder implements LinkObserver {
  private static final int BLOCKS = 32;

  private final Map<Integer, BlockTrace> traces = new LinkedHashMap<>();

  /** The originals of the damaged datagrams that the proxy holds. */
  private final Map<Fate, List<byte[]>> damaged =
      Map.of(Fate.CORRUPTED, new ArrayList<>(), Fate.SUBSTITUTED, new ArrayList<>());

  private @Nullable BlockTrace latest;

  /** The most damaged of the blocks after the first ones, except the latest. */
  private @Nullable BlockTrace worstLater;

  @Override
  public void decided(byte[] original, Fate fate) {
    List<byte[]> held = damaged.get(fate);
    if (held != null) {
      held.add(original);
    }
    if (latest == null || Header.block(original) > latest.number) {
      begin(Header.block(original));
    }
    BlockTrace trace = traces.get(Header.block(original));
    if (trace != null && fate != Fate.DUPLICATED) {
      trace.entered(fate, Header.formWithoutCipher(original) == Header.DATA);
    }
  }

  @Override
  public void departed(byte[] datagram, Fate fate) {
    byte[] original = datagram;
    List<byte[]> held = damaged.get(fate);
    if (held != null) {
      original = Collections.max(held, Comparator.comparingInt(each -> similarity(each, datagram)));
      held.remove(original);
    }
    BlockTrace trace = traces.get(Header.block(original));
    if (trace != null) {
      trace.arrived(Header.tag(original));
    }
  }

  /** The earliest full block with the most kinds of damage, or else the first block. */
  BlockTrace mostIllustrative() {
    BlockTrace best = traces.values().iterator().next();
    for (BlockTrace trace : traces.values()) {
      if (trace.dataCount() == CodedTransfer.DATA && trace.distinctFates() > best.distinctFates()) {
        best = trace;
      }
    }
    return best;
  }

  /** The earliest block whose damage is greatest, relative to its parity. */
  BlockTrace mostDamaged() {
    return Collections.max(traces.values(), Comparator.comparingInt(BlockTrace::excess));
  }

  /** Blocks are sent in order, so the previous block's damage is final here. */
  private void begin(int number) {
    if (latest != null && traces.size() > BLOCKS) {
      if (worstLater == null) {
        worstLater = latest;
      } else if (latest.excess() > worstLater.excess()) {
        traces.remove(worstLater.number);
        worstLater = latest;
      } else {
        traces.remove(latest.number);
      }
    }
    latest = new BlockTrace(number);
    traces.put(number, latest);
  }

  /** Matches a damaged datagram to its original: by header if that is intact, else by bytes. */
  private static int similarity(byte[] original, byte[] datagram) {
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
