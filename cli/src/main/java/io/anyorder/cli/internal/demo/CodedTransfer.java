package io.anyorder.cli.internal.demo;

import io.anyorder.netty.MultisetCodec;
import io.anyorder.netty.ReceivedMessage;
import io.anyorder.protocol.Counter;
import io.anyorder.transport.Impairments;
import io.anyorder.transport.internal.proxy.LinkObserver;
import io.netty.buffer.ByteBufUtil;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.function.LongSupplier;

/** Sends the file as a sequence of messages, with a {@link MultisetCodec} at each end. */
final class CodedTransfer extends SimpleChannelInboundHandler<ReceivedMessage> {
  /** The data packets of a block fill one row of the picture. */
  static final int DATA = 64;

  /** On the default link, about one block in six million goes past the guarantee. */
  static final int PARITY = 32;

  private static final int MESSAGE = 16 << 10;

  private final Copy copy;

  private CodedTransfer(Original original) {
    copy = new Copy(original, MESSAGE);
  }

  static TransferResult run(
      Original original, Impairments link, long seed, LinkObserver observer, Screen screen)
      throws IOException {
    // The long latency keeps blocks full through a stall, and closing sends the last one at once.
    MultisetCodec sending =
        MultisetCodec.builder()
            .fec(DATA, PARITY)
            .latency(Duration.ofSeconds(3))
            .rate(1_000_000_000)
            .build();
    MultisetCodec receiving =
        MultisetCodec.builder().gapWait(Duration.ofSeconds(10)).memory(32 << 20).build();
    var receiver = new CodedTransfer(original);
    LongSupplier sent = () -> sending.count(Counter.PACKETS_SENT);
    long messages = original.pieces(MESSAGE);
    try (var loopback =
        new LoopbackLink(link, seed, observer, List.of(sending), List.of(receiving, receiver))) {
      for (long index = 0; index < messages; index++) {
        screen.progress("anyorder", index, messages);
        loopback.send(original.piece(index, MESSAGE));
        long written = index + 1;
        loopback.await(() -> sending.count(Counter.MESSAGES_SENT) == written);
        loopback.awaitRoom(sent.getAsLong());
      }
      return loopback.finish(sent, receiver.copy);
    }
  }

  @Override
  protected void channelRead0(ChannelHandlerContext ctx, ReceivedMessage message)
      throws IOException {
    copy.add(message.number(), ByteBufUtil.getBytes(message.content()));
  }
}
