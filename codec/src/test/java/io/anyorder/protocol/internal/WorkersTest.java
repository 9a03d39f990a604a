package io.anyorder.protocol.internal;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.protocol.Counter;
import io.anyorder.testkit.End;
import io.anyorder.testkit.Messages;
import io.anyorder.testkit.Packet;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.buffer.UnpooledByteBufAllocator;
import java.net.InetSocketAddress;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.function.LongConsumer;
import org.junit.jupiter.api.Test;

/** Long blocks are coded elsewhere, and the state machines carry on meanwhile. */
class WorkersTest implements Workers, FlowListener {
  private static final InetSocketAddress PEER = End.RECEIVER;
  private static final long SECOND = 1_000_000_000;

  private final Deque<Runnable> jobs = new ArrayDeque<>();
  private final List<Long> delivered = new ArrayList<>();
  private final List<Packet> sent = new ArrayList<>();
  private final Counters counters = new Counters();
  private final Receiver receiver =
      new Receiver(
          new ReceiverSettings(),
          counters,
          UnpooledByteBufAllocator.DEFAULT,
          this,
          this,
          (report, to) -> {});

  @Override
  public void submit(Runnable work, LongConsumer done) {
    jobs.add(
        () -> {
          work.run();
          done.accept(0);
        });
  }

  @Test
  void thePacerSendsTheNextBlocksDataWhileParityIsComputed() {
    Sender sender =
        new Sender(
            End.fec(300, 30).mtu(256).rate(Long.MAX_VALUE),
            new Counters(),
            to -> (bytes, length) -> sent.add(Packet.parse(Arrays.copyOf(bytes, length))),
            this);
    Messages.onePerSmallPacket(900).forEach(body -> sender.write(message(body), 0));
    sender.endAll();
    sender.transmit(0, Integer.MAX_VALUE);
    assertThat(sent).hasSize(600).noneMatch(Packet::isParity);
    while (!jobs.isEmpty()) {
      assertThat(sender.isDrained()).isFalse();
      jobs.remove().run();
      sender.transmit(0, Integer.MAX_VALUE);
    }
    assertThat(sender.isDrained()).isTrue();
    assertThat(sent)
        .map(Packet::toString)
        .containsExactlyInAnyOrderElementsOf(record().stream().map(Packet::toString).toList());
  }

  @Test
  void readingGoesOnWhileBlocksAreRepairedInAnyOrder() {
    receive(record().stream().filter(packet -> packet.tag() >= 20).toList());
    assertThat(delivered).isEmpty();
    assertThat(jobs).hasSize(3);
    while (!jobs.isEmpty()) {
      jobs.removeLast().run();
    }
    assertThat(delivered).isEqualTo(Messages.numbers(0, 900));
    receiver.finish(0);
    assertThat(receiver.bufferedBytes()).isZero();
  }

  @Test
  void aSlowWorkerCostsNoDataAndItsLateResultNoMemory() {
    receive(record().stream().filter(packet -> packet.block() > 0 || packet.tag() >= 20).toList());
    receiver.handleTimeout(3 * SECOND);
    assertThat(delivered).isEqualTo(Messages.numbers(0, 900));
    receiver.finish(3 * SECOND);
    jobs.forEach(Runnable::run);
    assertThat(delivered).hasSize(900);
    assertThat(receiver.bufferedBytes()).isZero();
  }

  @Test
  void damagedBlocksTakeOneWorkerAndHoldNoOtherFlowUp() {
    for (int block = 0; block < 50; block++) {
      for (int tag = 1; tag < 255; tag++) {
        receive(
            List.of(
                new Packet(
                    Packet.VERSION,
                    Packet.PARITY,
                    99,
                    block,
                    tag,
                    1,
                    254,
                    Messages.bytes(block * 255 + tag, 200))));
      }
    }
    assertThat(jobs).hasSize(1);
    receive(record().stream().filter(packet -> packet.tag() >= 20).toList());
    assertThat(jobs).hasSize(4);
    for (int i = 0; i < 4; i++) {
      jobs.remove().run();
    }
    assertThat(delivered).isEqualTo(Messages.numbers(0, 900));
    // One try at each damaged block, one search, three repairs and the end marker.
    assertThat(counters.get(Counter.DECODES)).isEqualTo(50 + 1 + 3 + 1);
  }

  private static List<Packet> record() {
    return End.record(End.fec(300, 30).mtu(256), Messages.onePerSmallPacket(900));
  }

  private void receive(List<Packet> packets) {
    packets.stream()
        .map(Packet::bytes)
        .forEach(bytes -> receiver.handlePacket(bytes, bytes.length, PEER, 0));
  }

  private static OutboundMessage message(byte[] body) {
    return OutboundMessage.untracked(PEER, Unpooled.wrappedBuffer(body));
  }

  @Override
  public void started(Flow flow) {}

  @Override
  public void message(Flow flow, long number, ByteBuf body, boolean verified) {
    delivered.add(number);
    body.release();
  }

  @Override
  public void lost(Flow flow, long firstMessage, long count) {
    throw new AssertionError("lost from " + firstMessage);
  }

  @Override
  public void ended(Flow flow) {}

  @Override
  public void cutOff(Flow flow) {}
}
