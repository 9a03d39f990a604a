package io.anyorder.protocol.internal.feedback;

import java.util.ArrayDeque;

/**
 * Tells a receiver that has restarted from several that hear the same packets, as behind a splitter
 * or a broadcast address. Each of those would lack what another had acknowledged.
 */
final class Receivers {
  /** Acknowledgements from before a restart may still be under way, but not in turn this often. */
  private static final int MAX_CHANGES_BACK = 3;

  private static final int MAX_RUNS = 64;

  private final ArrayDeque<Integer> runs = new ArrayDeque<>(1);
  private int changesBack;

  /** An acknowledgement that is no replay has come from that run of a receiver. */
  void heard(int run) {
    if (runs.isEmpty() || runs.getLast() != run) {
      changesBack = runs.remove(run) || areSeveral() ? changesBack + 1 : 0;
      runs.add(run);
    }
    if (runs.size() > MAX_RUNS) {
      runs.remove();
    }
  }

  boolean areSeveral() {
    return changesBack >= MAX_CHANGES_BACK;
  }
}
