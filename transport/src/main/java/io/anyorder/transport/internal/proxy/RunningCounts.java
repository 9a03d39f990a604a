package io.anyorder.transport.internal.proxy;

import io.anyorder.transport.LinkCounters;

/** The mutable counters behind one direction's {@link LinkCounters}. */
@SuppressWarnings("EnumOrdinal") // Only ever an index into the array below.
final class RunningCounts {
  private final long[] fates = new long[Fate.values().length];
  private long received;
  private long receivedBytes;
  private long admitted;
  private long sent;
  private long sentBytes;
  private long unsent;
  private long refused;

  void received(int bytes) {
    received++;
    receivedBytes += bytes;
  }

  void decided(Fate fate) {
    fates[fate.ordinal()]++;
  }

  void admitted() {
    admitted++;
  }

  void sent(int datagrams, int bytes) {
    sent += datagrams;
    sentBytes += bytes;
  }

  void unsent(int datagrams) {
    unsent += datagrams;
  }

  void refused() {
    refused++;
  }

  LinkCounters snapshot() {
    return new Snapshot(
        received,
        count(Fate.LOST),
        count(Fate.QUEUE_DROPPED),
        count(Fate.OVERFLOWED),
        count(Fate.INTACT),
        count(Fate.CORRUPTED),
        count(Fate.SUBSTITUTED),
        count(Fate.DUPLICATED),
        count(Fate.INSERTED),
        count(Fate.JUNK),
        sent,
        unsent,
        admitted - sent - unsent,
        refused,
        receivedBytes,
        sentBytes);
  }

  private long count(Fate fate) {
    return fates[fate.ordinal()];
  }

  private record Snapshot(
      long received,
      long lost,
      long queueDropped,
      long overflowed,
      long intact,
      long corrupted,
      long substituted,
      long duplicated,
      long inserted,
      long junk,
      long sent,
      long unsent,
      long held,
      long refused,
      long receivedBytes,
      long sentBytes)
      implements LinkCounters {}
}
