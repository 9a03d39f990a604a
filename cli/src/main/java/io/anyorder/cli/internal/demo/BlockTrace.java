package io.anyorder.cli.internal.demo;

import io.anyorder.transport.internal.proxy.Fate;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;

/** The fate of each packet of one block, and their order of arrival. */
final class BlockTrace {
  /** A datagram that left the proxy, with its original tag. */
  record Arrival(int tag, Fate fate) {}

  final int number;

  /** Indexed by tag, which is the sending order. */
  final List<Fate> fates = new ArrayList<>();

  final List<Arrival> arrivals = new ArrayList<>();
  private int dataCount;

  BlockTrace(int number) {
    this.number = number;
  }

  void entered(Fate fate, boolean isData) {
    fates.add(fate);
    dataCount += isData ? 1 : 0;
  }

  int dataCount() {
    return dataCount;
  }

  /** Of two equal copies the later is the duplicate, whichever of them the proxy made. */
  void arrived(int tag) {
    var first = new Arrival(tag, fates.get(tag));
    arrivals.add(arrivals.contains(first) ? new Arrival(tag, Fate.DUPLICATED) : first);
  }

  int parityCount() {
    return fates.size() - dataCount;
  }

  int count(Fate fate) {
    return Collections.frequency(fates, fate);
  }

  int neverArrived() {
    return fates.size() - count(Fate.INTACT) - count(Fate.CORRUPTED) - count(Fate.SUBSTITUTED);
  }

  /** The damage as the guarantee counts it. A packet that fails its checksum counts as lost. */
  int damage() {
    return neverArrived() + count(Fate.CORRUPTED) + 2 * count(Fate.SUBSTITUTED);
  }

  /** Above 0 if the block is past the guarantee. */
  int excess() {
    return damage() - parityCount();
  }

  int distinctFates() {
    return new HashSet<>(fates.subList(0, dataCount)).size();
  }
}
