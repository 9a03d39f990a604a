package io.anyorder.netty;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.anyorder.protocol.Counter;
import io.anyorder.protocol.Delivery;
import io.anyorder.protocol.internal.link.Redundancy;
import io.anyorder.protocol.internal.send.Coding;
import io.anyorder.protocol.internal.send.FlowPlan;
import io.anyorder.protocol.internal.send.LinkSettings;
import io.anyorder.testkit.End;
import io.anyorder.testkit.LeakCheck;
import io.anyorder.testkit.Messages;
import io.anyorder.testkit.MockSocket;
import io.anyorder.testkit.SenderSettings;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import java.nio.channels.ClosedChannelException;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Futures, pacing, backpressure and closing. */
@ExtendWith(LeakCheck.class)
class WritingTest {
  private final End sender = End.sending(End.fec(10, 2).rate(1_000_000));
  private final End receiver = End.receiving(Delivery.ORDERED);

  @ParameterizedTest
  @CsvSource({"1000000,200000", "100000000,4000000", "1000000000,20000000"})
  void theWireRateIsWithinFivePercentOfTheLimit(long rate, int bytes) {
    End paced = End.of(MultisetCodec.builder().rate(rate).build());
    paced.sendAll(Messages.of(bytes / 100_000, 100_000));
    paced.close();
    List<MockSocket.Sent> sent = paced.socket.take();
    double bits = sent.stream().mapToLong(datagram -> 8L * (datagram.bytes().length + 28)).sum();
    assertThat(bits / (paced.now() / 1e9) / rate).isBetween(0.95, 1.05);
    assertThat(sent.stream().collect(Collectors.groupingBy(MockSocket.Sent::time)).values())
        .as("bursts are at most 4 ms long")
        .allMatch(burst -> burst.size() <= 2 + rate * 0.004 / 8 / 1_200);
  }

  @Test
  void aWriterThatHonoursWritabilityHasABoundedQueueAndCloseDrainsIt() {
    List<byte[]> messages = Messages.of(500, 1_000);
    List<ChannelFuture> writes = new ArrayList<>();
    int pauses = 0;
    for (byte[] message : messages) {
      pauses += sender.channel.isWritable() ? 0 : 1;
      while (!sender.channel.isWritable()) {
        sender.advanceMillis(10);
      }
      writes.add(sender.send(message));
      assertThat(writes.size() - sender.count(Counter.MESSAGES_SENT)).isLessThan(66);
    }
    assertThat(pauses).isGreaterThan(5);
    sender.close();
    assertThat(writes).allMatch(ChannelFuture::isSuccess);
    assertArrives(messages);
    assertThat(receiver.inbox.events).endsWith(FlowEvent.Kind.ENDED);
  }

  @ParameterizedTest
  @CsvSource({
    "100000,65600",
    "2000000,65600",
    "6000000,65600",
    "6000000,1000000",
    "20000000,300000"
  })
  void aWriterThatHonoursWritabilityFillsItsBlocks(long rate, int messageSize) {
    End paced = End.of(MultisetCodec.builder().rate(rate).build());
    while (paced.count(Counter.BLOCKS_SENT) < 10) {
      while (paced.channel.isWritable()) {
        paced.send(new byte[messageSize]);
      }
      paced.advanceMillis(20);
      paced.socket.take();
    }

    Redundancy planned = Coding.planned(Coding.DEFAULT_LOSS, Coding.DEFAULT_RISK).blocks();
    int data = planned.dataFor(FlowPlan.bulkBlock(LinkSettings.DEFAULT.withRate(rate)));
    double parity = paced.count(Counter.PARITY_PACKETS_SENT);
    assertThat(parity / (paced.count(Counter.PACKETS_SENT) - parity))
        .isLessThan((double) planned.parityFor(data) / data + 0.01);
    paced.close();
  }

  @Test
  void aFutureWaitsForTheFlushTheParityAndTheSocket() {
    ChannelFuture write = sender.write(new byte[10], End.RECEIVER);
    sender.advanceMillis(100);
    assertThat(sender.count(Counter.PACKETS_SENT)).isZero();
    sender.socket.stall(true);
    sender.channel.flush();
    sender.advanceMillis(100);
    assertThat(write.isDone()).isFalse();
    sender.socket.stall(false);
    assertThat(write.isSuccess()).isTrue();
    assertThat(sender.socket.take()).hasSize(3);
  }

  @Test
  void aStalledSocketHoldsTheSenderBack() {
    List<byte[]> messages = Messages.of(500, 1_000);
    sender.socket.stall(true);
    sender.sendAll(messages);
    ChannelFuture closed = sender.channel.pipeline().close();
    sender.advanceMillis(60_000);
    assertThat(sender.count(Counter.PACKETS_SENT)).isEqualTo(256);
    sender.socket.stall(false);
    sender.await(closed);
    assertArrives(messages);
  }

  @Test
  void closeSendsUnflushedWritesRefusesLaterOnesAndMayBeRepeated() {
    List<byte[]> messages = Messages.of(20, 1_000);
    messages.forEach(message -> sender.write(message, End.RECEIVER));
    ChannelFuture first = sender.channel.pipeline().close();
    assertThat(sender.send(new byte[1]).cause()).isInstanceOf(ClosedChannelException.class);
    sender.close();
    assertThat(first.isSuccess()).isTrue();
    assertArrives(messages);
  }

  @Test
  void removingTheHandlerFailsWhatWasNotSent() {
    List<ChannelFuture> writes = new ArrayList<>(sender.sendAll(Messages.of(100, 1_000)));
    writes.add(sender.write(new byte[1], End.RECEIVER));
    sender.advanceMillis(150);
    sender.channel.pipeline().remove(MultisetCodec.class);
    assertThat(writes.subList(0, 10)).allMatch(ChannelFuture::isSuccess);
    assertThat(writes.subList(10, 101)).allMatch(w -> w.cause() instanceof ClosedChannelException);
    assertThat(sender.channel.isWritable()).isTrue();
    assertThat(sender.channel.runScheduledPendingTasks()).isEqualTo(-1);
  }

  @Test
  void aBareBufferNeedsAConnectedChannel() {
    ChannelFuture write = sender.channel.writeAndFlush(sender.channel.alloc().buffer());
    assertThat(write.cause()).hasMessageContaining("connect the channel");
  }

  @ParameterizedTest
  @CsvSource({"1,false", "1,true", "16777217,false", "16777217,true"})
  void aListenerMayWriteOrCloseWhetherItsWriteSucceededOrFailed(int size, boolean closes) {
    sender
        .write(new byte[size], End.RECEIVER)
        .addListener(
            done -> {
              sender.send(new byte[2]);
              if (closes) {
                sender.channel.pipeline().close();
              }
            });
    sender.channel.flush();
    sender.advanceMillis(500);
    assertArrives(size == 1 ? List.of(new byte[1], new byte[2]) : List.of(new byte[2]));
    assertThat(sender.channel.isOpen()).isEqualTo(!closes);
  }

  @Test
  void aHandlerMayWriteWhenWritabilityChanges() {
    List<byte[]> messages = Messages.of(300, 1_000);
    Iterator<byte[]> source = messages.iterator();
    sender
        .channel
        .pipeline()
        .addLast(
            new ChannelInboundHandlerAdapter() {
              @Override
              public void channelWritabilityChanged(ChannelHandlerContext ctx) {
                while (ctx.channel().isWritable() && source.hasNext()) {
                  sender.send(source.next());
                }
              }
            });
    sender.channel.pipeline().fireChannelWritabilityChanged();
    sender.advanceMillis(5_000);
    assertArrives(messages);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aReaderMayCloseTheChannelOrRemoveTheCodec(boolean removes) {
    List<byte[]> messages = Messages.of(5, 10);
    receiver.inbox.onMessage(
        message -> {
          if (message.number() == 0 && removes) {
            receiver.channel.pipeline().remove(MultisetCodec.class);
          } else if (message.number() == 0) {
            receiver.channel.pipeline().close();
          }
        });
    receiver.receive(End.record(End.fec(1, 0), messages).get(0));
    receiver.advanceMillis(1);
    // An embedded channel empties its pipeline within close(), and itself keeps what comes after.
    while (!receiver.channel.inboundMessages().isEmpty()) {
      receiver.inbox.channelRead(null, receiver.channel.readInbound());
    }
    receiver.inbox.assertExactInOrder(messages);
    assertThat(receiver.channel.isOpen()).isEqualTo(removes);
    assertThat(receiver.bufferedBytes()).isZero();
    assertThat(receiver.channel.runScheduledPendingTasks()).isEqualTo(-1);
  }

  @Test
  void aFailureInsideATimerReachesThePipeline() {
    Redundancy broken =
        new Redundancy() {
          @Override
          public int dataFor(int wanted) {
            return 10;
          }

          @Override
          public int parityFor(int data) {
            if (data < 10) {
              throw new IllegalStateException("no plan");
            }
            return 1;
          }
        };
    End end = End.sending(new SenderSettings().redundancy(broken));
    end.send(new byte[1]);
    assertThatThrownBy(() -> end.advanceMillis(20)).hasRootCauseMessage("no plan");
  }

  private void assertArrives(List<byte[]> messages) {
    receiver.receiveAll(sender.socket.takePackets());
    receiver.inbox.assertExactInOrder(messages);
  }
}
