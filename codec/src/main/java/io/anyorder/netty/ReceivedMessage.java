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

  /** The random id of the flow that carried it. A sender that restarts has a new one. */
  public long flowId() {
    return flowId;
  }

  /** Its place in its flow, counted from 0. */
  public long number() {
    return number;
  }

  /**
   * Whether a block's digest vouched for it. If not, only its packets' checksums did: it was
   * delivered eagerly, or it arrived whole in a block that could not be repaired.
   */
  public boolean isVerified() {
    return verified;
  }
}
