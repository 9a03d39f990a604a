package io.anyorder.netty;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.protocol.Counter;
import io.anyorder.protocol.Delivery;
import io.anyorder.protocol.internal.receive.ReceiverSettings;
import io.anyorder.testkit.End;
import io.anyorder.testkit.LeakCheck;
import io.anyorder.testkit.Link;
import io.anyorder.testkit.Messages;
import io.anyorder.testkit.Packet;
import io.anyorder.testkit.SenderSettings;
import java.time.Duration;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

@ExtendWith(LeakCheck.class)
class MemoryTest {
  private static final int CAP = 1 << 20;

  /** Floods of packets with valid checksums. */
  enum Flood {
    FLOWS,
    LONE_BLOCKS,
    PAIRED_BLOCKS
  }

  @ParameterizedTest
  @EnumSource(Flood.class)
  void aRealFlowSurvivesAFloodUnderTheCap(Flood flood) {
    List<byte[]> messages = Messages.of(400, 1_000);
    List<Packet> packets = End.record(End.fec(10, 2), messages);
    Random random = new Random(1);
    for (int from = 12; from + 36 <= packets.size(); from += 36) {
      Collections.reverse(packets.subList(from, from + 36));
    }
    End receiver = End.receiving(new ReceiverSettings().memory(CAP));
    Packet parity = packets.get(10);
    for (Packet packet : packets) {
      receiver.receive(packet);
      for (int i = 0; i < 10; i++) {
        Packet junk =
            flood == Flood.FLOWS
                ? parity.withFlow(random.nextLong())
                : parity.withBlock(1_000 + random.nextInt(1 << 30));
        receiver.receive(junk);
        receiver.receive(flood == Flood.PAIRED_BLOCKS ? junk.withTag(11) : junk);
      }
      assertThat(receiver.bufferedBytes()).isLessThanOrEqualTo(CAP);
    }
    receiver.inbox.assertExactInOrder(messages);
    assertThat(receiver.count(Counter.MEMORY_SHORTAGES)).isPositive();
    assertThat(receiver.inbox.events).containsExactly(FlowEvent.Kind.STARTED, FlowEvent.Kind.ENDED);
    assertForgetsAll(receiver);
  }

  @Test
  void aGapIsGivenUpEarlyWhenMemoryRunsShort() {
    List<byte[]> messages = Messages.of(3_000, 1_000);
    List<Packet> packets = End.record(End.fec(10, 2), messages);
    End receiver = End.receiving(new ReceiverSettings().memory(CAP));
    receiver.receiveAll(packets.subList(12, packets.size()));
    receiver.inbox.assertExactOrLost(messages);
    assertThat(receiver.inbox.lostNumbers()).isEqualTo(Messages.numbers(0, 10));
  }

  @ParameterizedTest
  @EnumSource(Delivery.class)
  void aMessageLargerThanMemoryIsReportedLostAndCostsNoOther(Delivery delivery) {
    List<byte[]> messages = Messages.of(3, i -> i == 1 ? 3 * CAP : 10);
    End receiver = End.receiving(new ReceiverSettings().memory(CAP).delivery(delivery));
    receiver.receiveAll(End.record(End.fec(50, 2), messages));
    receiver.inbox.assertExactOrLost(messages);
    assertThat(receiver.inbox.lostNumbers()).containsExactly(1L);
    assertForgetsAll(receiver);
  }

  /** Each block is remembered for a while, to count its packets, and that must give way first. */
  @Test
  void manySmallBlocksCostNoMessage() {
    List<byte[]> messages = Messages.of(300, 10_000);
    End receiver = End.receiving(new ReceiverSettings().memory(CAP));
    receiver.receiveAll(End.record(End.fec(3, 0).mtu(256), messages));
    assertThat(receiver.count(Counter.MEMORY_SHORTAGES)).isPositive();
    receiver.inbox.assertExactInOrder(messages);
  }

  @Test
  void fiveHundredSendersComeAndGo() {
    Link link = new Link();
    link.path(Link.lossy(20, 0.05, 200, 200));
    End receiver = link.addReceiver(new ReceiverSettings().memory(16 * CAP));
    List<byte[]> messages = Messages.of(5, 900);
    for (int i = 0; i < 500; i++) {
      long id = i;
      SenderSettings settings = End.fec(5, 10).numbering(() -> id, 0);
      End sender = link.add(End.address(100 + i), Codecs.of(settings, new ReceiverSettings()));
      sender.sendAll(messages);
      link.runMillis(50);
      if (i % 2 == 0) {
        sender.channel.pipeline().close();
      } else {
        sender.channel.unsafe().closeForcibly();
      }
      assertThat(receiver.bufferedBytes()).isLessThan(CAP);
    }
    link.runMillis(20_000);
    assertThat(receiver.inbox.messages)
        .hasSize(2_500)
        .allMatch(message -> Arrays.equals(message.body(), messages.get((int) message.number())));
    assertThat(receiver.count(Counter.FLOWS_ENDED)).isEqualTo(250);
    assertThat(receiver.count(Counter.FLOWS_CUT_OFF)).isEqualTo(250);
    assertThat(receiver.bufferedBytes()).isEqualTo(500 * 1_024);
    assertForgetsAll(receiver);
  }

  private static void assertForgetsAll(End receiver) {
    receiver.advance(Duration.ofHours(25));
    assertThat(receiver.bufferedBytes()).isZero();
  }
}
