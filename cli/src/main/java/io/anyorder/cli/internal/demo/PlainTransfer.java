package io.anyorder.cli.internal.demo;

import io.anyorder.protocol.internal.protection.Checksum;
import io.anyorder.protocol.internal.wire.Bytes;
import io.anyorder.transport.Impairments;
import io.anyorder.transport.internal.proxy.LinkObserver;
import io.netty.buffer.ByteBufUtil;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.socket.DatagramPacket;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * The best that UDP can do without parity or replies. Each datagram has a number and a CRC32C, so
 * the receiver sorts them and drops duplicates and flipped bits.
 */
final class PlainTransfer extends SimpleChannelInboundHandler<DatagramPacket> {
  private static final int OVERHEAD = Long.BYTES + Integer.BYTES;

  /** Makes datagrams as long as the codec's. */
  private static final int PIECE = 1232 - OVERHEAD;

  /** Far more than the link reorders. */
  private static final int WINDOW = 1024;

  private static final int PIECES_PER_WAIT = 16;

  private final Original original;
  private final Copy copy;
  private final TreeMap<Long, byte[]> waiting = new TreeMap<>();
  private long next;

  private PlainTransfer(Original original) {
    this.original = original;
    copy = new Copy(original, PIECE);
  }

  static TransferResult run(Original original, Impairments link, long seed, Screen screen)
      throws IOException {
    var receiver = new PlainTransfer(original);
    long pieces = original.pieces(PIECE);
    try (var loopback =
        new LoopbackLink(link, seed, LinkObserver.NONE, List.of(), List.of(receiver))) {
      for (long index = 0; index < pieces; index++) {
        if (index % PIECES_PER_WAIT == 0) {
          loopback.awaitRoom(index);
          screen.progress("plain UDP", index, pieces);
        }
        loopback.send(datagram(index, original.piece(index, PIECE)));
      }
      return loopback.finish(() -> pieces, receiver.copy);
    }
  }

  private static byte[] datagram(long index, byte[] piece) {
    ByteBuffer datagram = ByteBuffer.allocate(piece.length + OVERHEAD).putLong(index).put(piece);
    new Checksum().append(datagram.array(), datagram.position());
    return datagram.array();
  }

  @Override
  protected void channelRead0(ChannelHandlerContext ctx, DatagramPacket packet) throws IOException {
    byte[] bytes = ByteBufUtil.getBytes(packet.content());

    int end = bytes.length - Integer.BYTES;
    if (bytes.length < OVERHEAD || !new Checksum().matches(bytes, bytes.length)) {
      return;
    }
    long index = Bytes.getLong(bytes, 0);
    if (index >= next
        && index < original.pieces(PIECE)
        && bytes.length - OVERHEAD == original.pieceLength(index, PIECE)) {
      waiting.putIfAbsent(index, Arrays.copyOfRange(bytes, Long.BYTES, end));
      deliverAllBut(WINDOW);
    }
  }

  @Override
  public void channelInactive(ChannelHandlerContext ctx) throws IOException {
    deliverAllBut(0);
  }

  private void deliverAllBut(int kept) throws IOException {
    while (waiting.size() > kept) {
      Map.Entry<Long, byte[]> first = waiting.pollFirstEntry();
      copy.add(first.getKey(), first.getValue());
      next = first.getKey() + 1;
    }
  }
}
