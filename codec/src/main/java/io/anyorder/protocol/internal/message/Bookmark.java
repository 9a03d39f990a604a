package io.anyorder.protocol.internal.message;

import io.anyorder.protocol.internal.runtime.RangeSet;
import io.anyorder.protocol.internal.wire.Label;
import io.anyorder.protocol.internal.wire.Position;
import java.net.InetSocketAddress;

/**
 * How far a flow got, for a later run of the receiver. It follows the messages to the output, and
 * each stage that holds something back says so in it.
 *
 * @param done the messages that were delivered or reported lost. Nobody changes the set
 */
public record Bookmark(Identity flow, State state, Place place, RangeSet done, Output output) {
  /** {@code code} is the number in its packets' headers. */
  public record Identity(long id, int code, Label label, InetSocketAddress sender) {}

  /** The order of the constants is stored. */
  public enum State {
    /** More may have been delivered after the bookmark was made. */
    RUNNING,
    /** The receiver stopped while the sender went on. */
    STOPPED,
    /** The sender's silence has been reported. */
    SILENT,
    ENDED
  }

  /**
   * Where the decoder stands.
   *
   * @param nextBlock the first block or source that it has not moved past; 0 at the start
   * @param firstEpoch packets of an older epoch are replays
   */
  public record Place(
      long nextBlock, Position position, long messageBytes, long firstEpoch, long latestEpoch) {}

  /**
   * What only the output knows.
   *
   * @param nextConnection in a flow of connections, the first that it has not met; else 0
   * @param holdsData whether some of what counts as delivered was still waiting in it
   */
  public record Output(long nextConnection, int openConnections, boolean holdsData) {
    public static final Output NONE = new Output(0, 0, false);
  }

  public Bookmark with(State value) {
    return new Bookmark(flow, value, place, done, output);
  }

  public Bookmark without(RangeSet messages) {
    var rest = new RangeSet();
    rest.addAll(done, 0);
    rest.removeAll(messages);
    return new Bookmark(flow, state, place, rest, output);
  }

  public Bookmark withConnections(long next, int open) {
    return new Bookmark(flow, state, place, done, new Output(next, open, output.holdsData));
  }

  public Bookmark holdingData(boolean value) {
    var changed = new Output(output.nextConnection, output.openConnections, value);
    return new Bookmark(flow, state, place, done, changed);
  }
}
