package io.anyorder.protocol.internal.wire;

import org.jspecify.annotations.Nullable;

/** The type of a flow's messages. It is sent on the wire, so a receiver needs no option for it. */
public enum Content {
  /** Whatever an application wrote to its pipeline. */
  MESSAGES(0),
  /** Pieces of one byte stream. */
  STREAM(1),
  FILES(2),
  LINES(3),
  DATAGRAMS(4),
  /** The control flow of a main flow. Its messages are not passed to listeners. */
  CONTROL(5),
  /** Frames of many byte streams. */
  CONNECTIONS(6),
  /** Several lines in each message, which may be compressed. Only a {@link Label} can name it. */
  LINE_BATCHES(7);

  private static final Content[] ALL = values();

  private final int id;

  Content(int id) {
    this.id = id;
  }

  public int id() {
    return id;
  }

  /** Whether the messages are parts of byte streams, which are only delivered once verified. */
  public boolean isByteStream() {
    return this == STREAM || this == CONNECTIONS;
  }

  public boolean allowsEagerDelivery() {
    return !isByteStream() && this != CONTROL;
  }

  /** An outage parity message is as long as the longest message, plus its list of members. */
  int maxMessageSize() {
    return Limits.MAX_MESSAGE_SIZE + (this == CONTROL ? 1 << 16 : 0);
  }

  static @Nullable Content withId(int id) {
    return id < ALL.length ? ALL[id] : null;
  }
}
