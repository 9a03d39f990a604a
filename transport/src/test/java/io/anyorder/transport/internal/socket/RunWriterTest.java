package io.anyorder.transport.internal.socket;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.netty.internal.PacketRun;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOutboundHandlerAdapter;
import io.netty.channel.ChannelPromise;
import io.netty.channel.embedded.EmbeddedChannel;
import io.netty.channel.epoll.Epoll;
import io.netty.channel.socket.DatagramPacket;
import io.netty.channel.unix.Errors.NativeIoException;
import io.netty.channel.unix.SegmentedDatagramPacket;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIf;

@EnabledIf("hasEpoll")
class RunWriterTest {
  private static final int EIO = 5;
  private static final int EINVAL = 22;
  private static final int ENETUNREACH = 101;

  private final List<String> wire = new ArrayList<>();
  private final EmbeddedChannel channel =
      new EmbeddedChannel(new MockSocket(), new RunWriter(true));
  private int segmentedErrno;
  private int singleErrno;
  private int segmentedTries;

  static boolean hasEpoll() {
    return Epoll.isAvailable();
  }

  @Test
  void aRunLeavesInOneWrite() {
    assertThat(writeRun().isSuccess()).isTrue();
    assertThat(wire).containsExactly("aabbc");
  }

  @Test
  void aRefusedRunIsResentSinglyAndOffloadStaysOff() {
    segmentedErrno = EIO;
    assertThat(writeRun().isSuccess()).isTrue();
    assertThat(writeRun().isSuccess()).isTrue();
    assertThat(wire).containsExactly("aa", "bb", "c", "aa", "bb", "c");
    assertThat(segmentedTries).isEqualTo(1);
  }

  @Test
  void anOutageFailsTheWriteAndLeavesOffloadOn() {
    segmentedErrno = ENETUNREACH;
    assertThat(writeRun().cause()).isInstanceOf(NativeIoException.class);
    segmentedErrno = 0;
    assertThat(writeRun().isSuccess()).isTrue();
    assertThat(wire).containsExactly("aabbc");
  }

  @Test
  void offloadIsNotBlamedWhenSingleDatagramsFailToo() {
    segmentedErrno = EINVAL;
    singleErrno = EINVAL;
    assertThat(writeRun().cause()).isInstanceOf(NativeIoException.class);
    segmentedErrno = 0;
    assertThat(writeRun().isSuccess()).isTrue();
    assertThat(wire).containsExactly("aabbc");
  }

  private ChannelFuture writeRun() {
    ByteBuf packets = Unpooled.copiedBuffer("-aabbc", US_ASCII).skipBytes(1);
    ChannelFuture written =
        channel.writeAndFlush(new PacketRun(packets, 2, new InetSocketAddress("127.0.0.1", 9)));
    assertThat(packets.refCnt()).isZero();
    return written;
  }

  private final class MockSocket extends ChannelOutboundHandlerAdapter {
    @Override
    public void write(ChannelHandlerContext ctx, Object message, ChannelPromise promise) {
      var packet = (DatagramPacket) message;
      String text =
          packet.content().readCharSequence(packet.content().readableBytes(), US_ASCII).toString();
      packet.release();
      int errno = singleErrno;
      if (packet instanceof SegmentedDatagramPacket) {
        segmentedTries++;
        errno = segmentedErrno;
      }
      if (errno == 0) {
        wire.add(text);
        promise.setSuccess();
      } else {
        promise.setFailure(new NativeIoException("sendmmsg", -errno));
      }
    }
  }
}
