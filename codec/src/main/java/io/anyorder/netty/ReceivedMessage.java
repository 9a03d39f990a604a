package io.anyorder.netty;

import io.netty.buffer.ByteBuf;
import io.netty.channel.socket.DatagramPacket;
import java.net.InetSocketAddress;
import org.jspecify.annotations.Nullable;

/**
 * A message from a {@link MultisetCodec}. A handler that only wants a {@link DatagramPacket} need
 * not know of this class. Copies and duplicates of it are plain datagram packets.
 */
public final class ReceivedMessage extends DatagramPacket {
  private final long flowId;
  private final long number;
  private final boolean verified;

  ReceivedMessage(
      ByteBuf body,
      @Nullable InetSocketAddress recipient,
      InetSocketAddress sender,
      long flowId,
      long number,
      boolean verified) {
    super(body, recipient, sender);
    this.flowId = flowId;
    this.number = number;
    this.verified = verified;
  }

  /** The random id of this message's flow. A sender that restarts gets a new id. */
  public long flowId() {
    return flowId;
  }

  /** The message's number in its flow, counted from 0. */
  public long number() {
    return number;
  }

  /**
   * Whether a digest or a key verified this message. Only eager delivery of blocks without a key
   * passes on one that has passed no more than its packets' checksums.
   */
  public boolean isVerified() {
    return verified;
  }
}
