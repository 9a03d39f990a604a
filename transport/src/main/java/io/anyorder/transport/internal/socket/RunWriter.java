package io.anyorder.transport.internal.socket;

import io.anyorder.netty.internal.PacketRun;
import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOutboundHandlerAdapter;
import io.netty.channel.ChannelPromise;
import io.netty.channel.socket.DatagramPacket;
import io.netty.channel.unix.Errors.NativeIoException;
import io.netty.channel.unix.SegmentedDatagramPacket;
import io.netty.util.concurrent.PromiseCombiner;
import java.util.Set;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Sends each {@link PacketRun} with segmentation offload, or else as single datagrams. */
@SuppressWarnings("FutureReturnValueIgnored") // Results are reported through the promises.
final class RunWriter extends ChannelOutboundHandlerAdapter {
  private static final Logger LOG = LoggerFactory.getLogger(RunWriter.class);

  /** Linux's errors for failed segmentation: EIO, EINVAL, EMSGSIZE, ENOPROTOOPT and EOPNOTSUPP. */
  private static final Set<Integer> OFFLOAD_ERRORS = Set.of(5, 22, 90, 92, 95);

  private boolean offload;

  RunWriter(boolean offload) {
    this.offload = offload;
  }

  @Override
  public void write(ChannelHandlerContext ctx, Object message, ChannelPromise promise) {
    if (!(message instanceof PacketRun run)) {
      ctx.write(message, promise);
    } else if (run.content().readableBytes() <= run.packetSize()) {
      ctx.write(new DatagramPacket(run.content(), run.recipient()), promise);
    } else if (offload) {
      writeSegmented(ctx, run, promise.unvoid());
    } else {
      writeSingly(ctx, run, promise.unvoid());
    }
  }

  /** Keeps {@code run} until the outcome is known, since it may have to be sent again. */
  private void writeSegmented(ChannelHandlerContext ctx, PacketRun run, ChannelPromise promise) {
    ByteBuf packets = run.content().retainedDuplicate();
    ctx.write(new SegmentedDatagramPacket(packets, run.packetSize(), run.recipient()))
        .addListener(
            sent -> {
              if (sent.isSuccess()) {
                run.release();
                promise.trySuccess();
              } else if (mayBeOffloadError(sent.cause())) {
                resend(ctx, run, promise, sent.cause());
              } else {
                run.release();
                promise.tryFailure(sent.cause());
              }
            });
  }

  /** These errors have other causes too, so offload is turned off only if the resend succeeds. */
  private void resend(
      ChannelHandlerContext ctx, PacketRun run, ChannelPromise promise, Throwable error) {
    promise.addListener(
        resent -> {
          if (resent.isSuccess() && offload) {
            offload = false;
            LOG.info("segmentation offload failed and is now off: {}", error.getMessage());
          }
        });
    writeSingly(ctx, run, promise);
    ctx.flush();
  }

  private static void writeSingly(
      ChannelHandlerContext ctx, PacketRun run, ChannelPromise promise) {
    var all = new PromiseCombiner(ctx.executor());
    ByteBuf packets = run.content();
    for (int at = packets.readerIndex(); at < packets.writerIndex(); at += run.packetSize()) {
      int length = Math.min(run.packetSize(), packets.writerIndex() - at);
      all.add(ctx.write(new DatagramPacket(packets.retainedSlice(at, length), run.recipient())));
    }
    run.release();
    all.finish(promise);
  }

  private static boolean mayBeOffloadError(Throwable cause) {
    return cause instanceof UnsupportedOperationException
        || (cause instanceof NativeIoException error
            && OFFLOAD_ERRORS.contains(-error.expectedErr()));
  }
}
