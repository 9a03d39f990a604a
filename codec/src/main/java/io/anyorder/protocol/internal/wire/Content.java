package io.anyorder.protocol.internal.wire;

import org.jspecify.annotations.Nullable;

/** What a flow's messages mean, so that a receiver needs no telling. */
public enum Content {
  /** Whatever an application wrote to its pipeline. */
  MESSAGES(0),
  /** Pieces of one byte stream. */
  STREAM(1),
  FILES(2),
  LINES(3),
  DATAGRAMS(4),
  /** The side flow of another flow. No listener sees it. */
  CONTROL(5),
  /** Frames of many byte streams. */
  CONNECTIONS(6);

  private static final Content[] ALL = values();

  private final int id;

  Content(int id) {
    this.id = id;
  }

  public int id() {
    return id;
  }

  /** Whether its messages mean nothing by themselves. Those are only ever delivered verified. */
  public boolean isByteStream() {
    return this == STREAM || this == CONNECTIONS;
  }

  public boolean allowsEagerDelivery() {
    return !isByteStream() && this != CONTROL;
  }

  /** Parity across blocks is as long as the longest message, and says what it covers too. */
  int maxMessageSize() {
    return Limits.MAX_MESSAGE_SIZE + (this == CONTROL ? 1 << 16 : 0);
  }

  static @Nullable Content withId(int id) {
    return id < ALL.length ? ALL[id] : null;
  }
}
