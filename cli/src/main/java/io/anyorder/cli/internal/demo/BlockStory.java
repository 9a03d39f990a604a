package io.anyorder.cli.internal.demo;

import io.anyorder.transport.internal.proxy.Fate;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;

/** What the link did to one block. */
final class BlockStory {
  /** A datagram that came out, under the tag with which it went in. */
  record Arrival(int tag, Fate fate) {}

  final int number;

  /** By tag, which is the order of sending. */
  final List<Fate> fates = new ArrayList<>();

  final List<Arrival> arrivals = new ArrayList<>();
  private int dataCount;

  BlockStory(int number) {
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

  /** The guarantee's sum. A packet that fails its checksum is only a deletion. */
  int damage() {
    return neverArrived() + count(Fate.CORRUPTED) + 2 * count(Fate.SUBSTITUTED);
  }

  /** Above 0 if the block is past the guarantee. */
  int excess() {
    return damage() - parityCount();
  }

  /** How many kinds of thing happened to its data packets. */
  int variety() {
    return new HashSet<>(fates.subList(0, dataCount)).size();
  }
}
