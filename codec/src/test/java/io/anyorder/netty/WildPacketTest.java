package io.anyorder.netty;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.protocol.Delivery;
import io.anyorder.testkit.End;
import io.anyorder.testkit.Forger;
import io.anyorder.testkit.LeakCheck;
import io.anyorder.testkit.Messages;
import io.anyorder.testkit.Packet;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Packets with valid checksums that claim the wrong flow, block or message. */
@ExtendWith(LeakCheck.class)
class WildPacketTest {
  private final List<byte[]> messages = Messages.onePerSmallPacket(12);
  private final List<Packet> packets = End.record(End.fec(4, 2).mtu(256), messages);

  @ParameterizedTest
  @EnumSource(Delivery.class)
  void aFlowWithAWrongIdOrWrongBlockNumbersDeliversNothing(Delivery delivery) {
    End receiver = End.receiving(delivery);
    for (int bit = 0; bit < 64; bit++) {
      for (Packet packet : packets) {
        receiver.receive(packet.withFlow(packet.flow() ^ 1L << bit));
        receiver.receive(packet.withBlock(packet.block() ^ 1 << bit % 32));
      }
    }
    receiver.advanceMillis(60_000);
    receiver.inbox.assertEmpty();
    assertThat(receiver.bufferedBytes()).isZero();
  }

  @ParameterizedTest
  @EnumSource(names = {"ORDERED", "UNORDERED"})
  void aMisnumberedFlowWithValidLengthFieldsDeliversNothing(Delivery delivery) {
    End receiver = End.receiving(delivery);
    for (Packet packet : packets) {
      receiver.receive(packet.withFlow(7).remasked());
      receiver.receive(packet.withBlock(packet.block() + 1).remasked());
    }
    receiver.close();
    receiver.inbox.assertEmpty();
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3, 65, 100_000, -1, -100_000, Integer.MAX_VALUE, Integer.MIN_VALUE})
  void oneWrongBlockNumberAtAnyMomentChangesNothing(int shift) {
    for (int at = 0; at < packets.size(); at++) {
      End receiver = End.receiving(Delivery.ORDERED);
      receiver.receiveAll(packets.subList(0, at));
      receiver.receive(packets.get(at).withBlock(packets.get(at).block() + shift).remasked());
      receiver.advanceMillis(3_000);
      receiver.receiveAll(packets.subList(at, packets.size()));
      receiver.advanceMillis(60_000);
      receiver.inbox.assertExactInOrder(messages);
      assertThat(receiver.inbox.events)
          .containsExactly(FlowEvent.Kind.STARTED, FlowEvent.Kind.ENDED);
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {100_000, -100_000})
  void aStrayPacketDoesNotPostponeOrUndoACutOff(int block) {
    End receiver = End.receiving(Delivery.ORDERED);
    receiver.receiveAll(packets.subList(0, 6));
    for (int i = 0; i < 3; i++) {
      receiver.advanceMillis(5_000);
      receiver.receive(packets.get(5).withBlock(block + i));
    }
    assertThat(receiver.inbox.events)
        .containsExactly(FlowEvent.Kind.STARTED, FlowEvent.Kind.CUT_OFF);
    receiver.advanceMillis(60_000);
    assertThat(receiver.inbox.events).hasSize(2);
    assertThat(receiver.inbox.losses).isEmpty();
  }

  @Test
  void aWrongMessageNumberInEagerDeliveryReportsNoLossAndDropsNothing() {
    End receiver = End.receiving(Delivery.EAGER);
    receiver.receiveAll(packets.subList(0, 6));
    byte[] symbol = Forger.symbol(0, 1L << 40, 0, Forger.record(new byte[1]));
    receiver.receive(Forger.data(packets.get(0).flow(), 1, 0, symbol));
    receiver.advanceMillis(60_000);
    assertThat(receiver.inbox.losses).isEmpty();

    receiver.receiveAll(packets.subList(6, packets.size()));
    receiver.close();
    receiver.inbox.messages.removeIf(message -> message.number() == 1L << 40);
    receiver.inbox.assertExact(messages);
  }

  @Test
  void aLoneEagerPacketIsDeliveredOnceAndReportsNoLoss() {
    End receiver = End.receiving(Delivery.EAGER);
    for (int i = 0; i < 2; i++) {
      receiver.receive(packets.get(7));
      receiver.advanceMillis(60_000);
    }
    assertThat(receiver.inbox.numbers()).containsExactly(5L);
    assertThat(receiver.inbox.losses).isEmpty();
    assertThat(receiver.inbox.events).isEmpty();
  }
}
