package io.anyorder.receiver.internal.output;

import io.anyorder.common.internal.status.Figures;
import io.anyorder.protocol.internal.message.Bookmark;
import io.anyorder.protocol.internal.message.Flow;
import io.anyorder.protocol.internal.wire.Content;
import io.anyorder.transport.internal.socket.Addresses;
import java.net.InetSocketAddress;
import org.jspecify.annotations.Nullable;

/**
 * A flow as it stood when it started, for use on other threads.
 *
 * @param offset the bytes of its earlier messages, if it has resumed after being cut off
 * @param resumedFrom where an earlier run of the receiver left it
 * @param connection its number, if this is a connection within a flow; or else 0
 */
public record Origin(
    long id,
    InetSocketAddress sender,
    Content content,
    long offset,
    long connection,
    @Nullable Bookmark resumedFrom) {
  public Origin(long id, InetSocketAddress sender, Content content, long offset) {
    this(id, sender, content, offset, 0, null);
  }

  public static Origin of(Flow flow) {
    Content content = flow.content() == Content.LINE_BATCHES ? Content.LINES : flow.content();
    return new Origin(
        flow.id(), flow.sender(), content, flow.messageBytesSent(), 0, flow.resumedFrom());
  }

  /** One of its connections, as a byte stream. */
  Origin connection(long number) {
    return new Origin(id, sender, Content.STREAM, 0, number, null);
  }

  /** The user's word for one of the flow's messages. */
  public String unit() {
    return switch (content) {
      case LINES -> "line";
      case DATAGRAMS -> "datagram";
      default -> "message";
    };
  }

  String describeLoss(long firstMessage, long count) {
    return "lost %s from %s, starting with number %d%s"
        .formatted(
            Figures.count(count, unit()), this, firstMessage + 1, describeDoubt(firstMessage));
  }

  /** What to add to a loss that starts with this message. It is empty unless a kill came there. */
  String describeDoubt(long firstMessage) {
    return resumedFrom != null
            && resumedFrom.state() == Bookmark.State.RUNNING
            && firstMessage <= resumedFrom.done().bound()
        ? "; the first are in doubt, and may have been delivered in the second before the receiver was killed"
        : "";
  }

  /** Whether an earlier run of the receiver has dealt with its first messages. */
  boolean beganInEarlierRun() {
    return resumedFrom != null && !resumedFrom.done().isEmpty();
  }

  public String describeCutOff() {
    return this + " fell silent without ending its flow";
  }

  @Override
  public String toString() {
    return (connection == 0 ? "" : "connection " + connection + " of ") + Addresses.format(sender);
  }
}
