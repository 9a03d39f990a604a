package io.anyorder.netty;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.fec.Planner;
import io.anyorder.fec.internal.LossModel;
import io.anyorder.protocol.Counter;
import io.anyorder.protocol.Delivery;
import io.anyorder.protocol.internal.link.Redundancy;
import io.anyorder.protocol.internal.receive.ReceiverSettings;
import io.anyorder.testkit.End;
import io.anyorder.testkit.LeakCheck;
import io.anyorder.testkit.Messages;
import io.anyorder.testkit.MockSocket;
import io.anyorder.testkit.Packet;
import io.anyorder.testkit.SenderSettings;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Blocks of more than 255 packets, and the planner's word on them. */
@ExtendWith(LeakCheck.class)
class LongBlockTest {
  @ParameterizedTest
  @CsvSource({"1,255", "255,1", "200,56", "300,101", "1000,300", "8192,400"})
  void theGuaranteeHoldsUnchanged(int data, int parity) {
    List<byte[]> messages = Messages.onePerSmallPacket(data);
    List<Packet> block =
        End.record(End.fec(data, parity).mtu(256), messages).stream()
            .filter(packet -> packet.block() == 0)
            .toList();
    assertThat(block).hasSize(data + parity);
    Random random = new Random(data);
    for (int substitutions : new int[] {0, parity / 6, parity / 2}) {
      List<Packet> arrived = new ArrayList<>(block);
      Collections.shuffle(arrived, random);
      int insertions = random.nextInt(parity - 2 * substitutions + 1) / 2;
      arrived.subList(0, parity - 2 * substitutions - insertions).clear();
      for (int i = 0; i < substitutions + insertions; i++) {
        // The same bit in every packet is the hardest case for the locator.
        byte[] symbol = arrived.get(i).symbol().clone();
        symbol[100] ^= 4;
        arrived.add(arrived.get(i).withSymbol(symbol));
      }
      arrived.subList(0, substitutions).clear();
      Collections.shuffle(arrived, random);
      End receiver = End.receiving(Delivery.ORDERED);
      receiver.receiveAll(arrived);
      receiver.advanceMillis(200);
      receiver.inbox.assertExactInOrder(messages);
    }
  }

  @ParameterizedTest
  @CsvSource({"100000000, 4096", "10000000, 976", "100000, 200"})
  void aBacklogGetsLongBlocksOfAtMostASecond(long rate, int longest) {
    List<byte[]> messages = Messages.of(6, longest * 500);
    List<Packet> packets = End.record(new SenderSettings().rate(rate), messages);
    assertThat(packets.stream().filter(Packet::isParity).mapToInt(Packet::k).max())
        .hasValue(longest);
    Random random = new Random(1);
    End receiver = End.receiving(Delivery.ORDERED);
    packets.stream().filter(packet -> random.nextDouble() > 0.05).forEach(receiver::receive);
    receiver.inbox.assertExactInOrder(messages);
  }

  @Test
  void aLinkWithLongBurstsGetsLongBlocksForOneMessageAndForTheEnd() {
    List<byte[]> messages = Messages.of(1, 100);
    List<Packet> packets =
        End.record(new SenderSettings().redundancy(Redundancy.planned(0.05, 32, 1e-9)), messages);
    assertThat(packets).hasSizeGreaterThan(2 * 500);
    for (int start = 0; start + 500 <= packets.size(); start += 41) {
      List<Packet> arrived = new ArrayList<>(packets);
      arrived.subList(start, start + 500).clear();
      End receiver = End.receiving(Delivery.ORDERED);
      receiver.receiveAll(arrived);
      receiver.inbox.assertExactInOrder(messages);
      assertThat(receiver.inbox.events).endsWith(FlowEvent.Kind.ENDED);
    }
  }

  @ParameterizedTest
  @CsvSource({
    "0.01, 1, 60, 0.03, 1000",
    "0.1, 1, 16, 0.05, 1500",
    "0.05, 8, 20, 0.08, 1000",
    "0.2, 1, 230, 0.3, 150"
  })
  void blocksFailAsOftenAsThePlannerSays(
      double loss, double burst, int data, double risk, int blocks) {
    int parity = Planner.of(loss, burst, risk).parityFor(data);
    double predicted = new LossModel(loss, burst).risk(data, parity);
    End sender = End.sending(End.fec(data, parity).mtu(256).eager(true));
    End receiver = End.receiving(new ReceiverSettings().gapWait(Duration.ZERO));
    receiver.inbox.onMessage(message -> receiver.inbox.messages.clear());
    List<byte[]> messages = Messages.onePerSmallPacket(data);
    Random random = new Random(data);
    boolean losing = false;
    for (int block = 0; block < blocks; block++) {
      sender.await(sender.sendAll(messages).get(data - 1));
      for (MockSocket.Sent packet : sender.socket.take()) {
        losing =
            random.nextDouble()
                < (burst == 1 ? loss : losing ? 1 - 1 / burst : loss / burst / (1 - loss));
        if (!losing) {
          receiver.receive(packet.bytes());
        }
      }
      receiver.advanceMillis(1);
    }
    assertThat(sender.count(Counter.BLOCKS_SENT)).isEqualTo(blocks);
    double margin = 3 * Math.sqrt(blocks * predicted);
    assertThat((double) blocks - receiver.count(Counter.BLOCKS_VERIFIED))
        .isBetween(blocks * predicted - margin, blocks * predicted + margin);
    assertThat(predicted).isLessThanOrEqualTo(risk);
  }
}
