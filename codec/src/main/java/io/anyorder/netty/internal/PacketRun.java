package io.anyorder.netty.internal;

import io.anyorder.protocol.internal.send.LinkSettings;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.DefaultByteBufHolder;
import io.netty.util.AttributeKey;
import java.net.InetSocketAddress;

/**
 * Datagrams for one recipient, back to back in one buffer, in the shape that UDP segmentation
 * offload takes: all of one size, except that the last may be shorter.
 */
public final class PacketRun extends DefaultByteBufHolder {
  /** Set on a channel that has a handler for runs. Other channels get single datagrams. */
  public static final AttributeKey<Boolean> ACCEPTED =
      AttributeKey.valueOf(PacketRun.class, "ACCEPTED");

  public static final int MAX_PACKETS = LinkSettings.MAX_BATCH;

  /** A run must fit one UDP datagram. */
  public static final int MAX_BYTES = 65_507;

  private final int packetSize;
  private final InetSocketAddress recipient;

  /** Takes ownership of {@code packets}. */
  public PacketRun(ByteBuf packets, int packetSize, InetSocketAddress recipient) {
    super(packets);
    this.packetSize = packetSize;
    this.recipient = recipient;
  }

  public int packetSize() {
    return packetSize;
  }

  public InetSocketAddress recipient() {
    return recipient;
  }
}
