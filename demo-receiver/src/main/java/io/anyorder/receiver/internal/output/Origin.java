package io.anyorder.receiver.internal.output;

import io.anyorder.daemon.internal.status.Figures;
import io.anyorder.protocol.internal.message.Flow;
import io.anyorder.protocol.internal.wire.Content;
import io.anyorder.transport.internal.socket.Addresses;
import java.net.InetSocketAddress;

/**
 * A flow as it stood when it started, for use on other threads.
 *
 * @param offset the bytes of its earlier messages, if it has resumed after being cut off
 */
public record Origin(long id, InetSocketAddress sender, Content content, long offset) {
  public static Origin of(Flow flow) {
    return new Origin(flow.id(), flow.sender(), flow.content(), flow.messageBytesSent());
  }

  /** What one of its messages is to the user. */
  public String unit() {
    return switch (content) {
      case LINES -> "line";
      case DATAGRAMS -> "datagram";
      default -> "message";
    };
  }

  String describeLoss(long firstMessage, long count) {
    return "lost %s from %s, starting with number %d"
        .formatted(Figures.count(count, unit()), this, firstMessage + 1);
  }

  public String describeSilence() {
    return this + " fell silent without ending its flow";
  }

  @Override
  public String toString() {
    return Addresses.format(sender);
  }
}
