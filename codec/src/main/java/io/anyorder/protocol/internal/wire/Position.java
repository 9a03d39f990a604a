package io.anyorder.protocol.internal.wire;

/** A position in a flow: byte {@code offset} of the message numbered {@code message}. */
public record Position(long message, int offset) implements Comparable<Position> {
  public static final Position START = new Position(0, 0);

  @Override
  public int compareTo(Position other) {
    int byMessage = Long.compare(message, other.message);
    return byMessage != 0 ? byMessage : Integer.compare(offset, other.offset);
  }
}
