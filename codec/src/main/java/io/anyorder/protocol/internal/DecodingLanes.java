package io.anyorder.protocol.internal;

/**
 * A receiver's ways to its workers. Searching for wrong packets can cost a hundred times as much as
 * a repair, so it has a lane of its own, and no repair ever waits for a search.
 */
record DecodingLanes(DecodingLane repairs, DecodingLane searches) {
  private static final int MAX_REPAIRS = 4;
  private static final int MAX_SEARCHES = 1;

  DecodingLanes(Workers workers) {
    this(
        new DecodingLane(workers, MAX_REPAIRS),
        new DecodingLane(workers.forSearches(), MAX_SEARCHES));
  }
}
