package io.anyorder.tunnel.internal.multipath;

import java.util.concurrent.TimeUnit;

/** The kinds of frames in a packet; see "Paths" in docs/wire-format.md. */
final class Frames {
  /** The rest of the packet means nothing. */
  static final int PADDING = 0;

  /** Asks for an acknowledgement at once. */
  static final int PING = 1;

  static final int ACK = 2;
  static final int SOURCE = 3;

  /** A source that was sent before. */
  static final int RESENT = 4;

  static final int REPAIR = 5;
  static final int CLOSE = 6;

  /** The kind, the number and the hold. */
  static final int SOURCE_HEADER = 6;

  /** The kind, the last source's number, the count of sources and the tag. */
  static final int REPAIR_HEADER = 9;

  /** The length, the fragment's index, the count of fragments and the program's number. */
  static final int SYMBOL_HEADER = 6;

  static final long HOLD_UNIT = TimeUnit.MILLISECONDS.toNanos(4);

  /** The most sources that a repair combines. */
  static final int MAX_REPAIR_WINDOW = 256;

  /** The most sources from the oldest unacknowledged one to the newest. */
  static final int MAX_SOURCES = 8192;

  private Frames() {}
}
