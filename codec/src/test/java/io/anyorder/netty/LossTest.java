package io.anyorder.netty;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.protocol.Counter;
import io.anyorder.protocol.Delivery;
import io.anyorder.protocol.SharedKey;
import io.anyorder.protocol.internal.protection.Checksum;
import io.anyorder.protocol.internal.protection.Protection;
import io.anyorder.protocol.internal.receive.ReceiverSettings;
import io.anyorder.protocol.internal.wire.Content;
import io.anyorder.testkit.Damage;
import io.anyorder.testkit.End;
import io.anyorder.testkit.Inbox;
import io.anyorder.testkit.LeakCheck;
import io.anyorder.testkit.Messages;
import io.anyorder.testkit.MockSocket;
import io.anyorder.testkit.Packet;
import io.anyorder.testkit.SenderSettings;
import java.time.Duration;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What is delivered and reported when a block is late or beyond repair. */
@ExtendWith(LeakCheck.class)
class LossTest {
  @ParameterizedTest
  @CsvSource({"ORDERED,'',0123", "UNORDERED,23,2301", "EAGER,123,1230"})
  void theKindsOfDeliveryDifferInWhatWaitsForALatePacket(
      Delivery delivery, String before, String after) {
    List<Packet> packets = End.record(End.fec(2, 1).mtu(256), Messages.onePerSmallPacket(4));
    End receiver = End.receiving(delivery);
    receiver.receiveAll(List.of(packets.get(1), packets.get(3), packets.get(4)));
    assertThat(digits(receiver)).isEqualTo(before);
    receiver.receive(packets.get(2));
    assertThat(digits(receiver)).isEqualTo(after);
    assertThat(receiver.count(Counter.MESSAGES_UNVERIFIED))
        .isEqualTo(delivery == Delivery.EAGER ? 3 : 0);
  }

  @Test
  void onlyABlockWithMessagesCountsAsNearlyLost() {
    List<Packet> packets = End.record(End.fec(1, 1), List.of(new byte[10]));
    End receiver = End.receiving(Delivery.ORDERED);
    packets.stream().filter(packet -> !packet.isParity()).forEach(receiver::receive);
    receiver.advanceMillis(5_000);
    assertThat(receiver.count(Counter.BLOCKS_VERIFIED)).isGreaterThan(1);
    assertThat(receiver.count(Counter.BLOCKS_NEARLY_LOST)).isEqualTo(1);
  }

  @Test
  void anEagerSenderDoesNotWaitToFillAPacket() {
    End eager = End.of(MultisetCodec.builder().delivery(Delivery.EAGER).build());
    End ordered = End.of(MultisetCodec.builder().build());
    eager.send(new byte[10]);
    ordered.send(new byte[10]);
    assertThat(eager.socket.take()).hasSize(1);
    assertThat(ordered.socket.take()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(ints = {4, 13})
  void anUnrecoverableBlockIsReportedAfterTheWait(int dropped) {
    List<byte[]> messages = Messages.onePerSmallPacket(1_000);
    List<Packet> packets = End.record(End.fec(10, 3).mtu(256), messages);
    packets.removeIf(packet -> packet.block() == 5 && packet.tag() < dropped);
    End receiver = End.receiving(Delivery.ORDERED);
    receiver.receiveAll(packets);
    receiver.advance(Duration.ofSeconds(2).minusNanos(1));
    assertThat(receiver.inbox.messages).hasSize(50);
    receiver.advance(Duration.ofNanos(1));
    receiver.inbox.assertExactOrLost(messages);
    receiver.inbox.assertInOrder();
    assertThat(receiver.inbox.lostNumbers()).isEqualTo(Messages.numbers(50, 60));
    assertThat(receiver.inbox.losses).hasSize(1);
  }

  @Test
  void progressOnAGapRenewsTheWait() {
    List<byte[]> messages = Messages.onePerSmallPacket(20);
    List<Packet> packets = End.record(End.fec(10, 0).mtu(256), messages);
    End receiver = End.receiving(Delivery.ORDERED);
    receiver.receiveAll(packets.subList(10, packets.size()));
    for (Packet packet : packets.subList(0, 10)) {
      receiver.advanceMillis(1_999);
      receiver.receive(packet);
    }
    receiver.inbox.assertExactInOrder(messages);
  }

  @ParameterizedTest
  @CsvSource({"MESSAGES,true,14", "MESSAGES,false,0", "STREAM,true,0", "STREAM,false,0"})
  void wholeMessagesOfALostBlockAreDeliveredOnlyWithAKeyAndNotInAStream(
      Content content, boolean isKeyed, int salvaged) {
    SharedKey key = isKeyed ? SharedKey.of(Messages.bytes(1, 32)) : null;
    List<byte[]> messages = Messages.onePerSmallPacket(20);
    int mtu = 256 + Protection.of(key).trailerSize() - Checksum.SIZE;
    End sender = End.sending(End.fec(20, 10).mtu(mtu).key(key).content(content));
    sender.sendAll(messages);
    sender.close();
    End receiver = End.receiving(new ReceiverSettings().key(key));
    for (MockSocket.Sent sent : sender.socket.take()) {
      Packet header = Packet.parse(sent.bytes());
      if (header.block() > 0 || header.tag() < 14 || header.tag() >= 25) {
        receiver.receive(sent.bytes());
      }
    }
    receiver.advanceMillis(2_000);
    receiver.inbox.assertExactOrLost(messages);
    assertThat(receiver.inbox.messages).hasSize(salvaged).allMatch(Inbox.Message::verified);
  }

  @ParameterizedTest
  @CsvSource({"ORDERED,0", "UNORDERED,0", "ORDERED,1", "UNORDERED,1"})
  void farBeyondTheBoundEachMessageIsExactOrReportedLost(Delivery delivery, int outageSeconds) {
    List<byte[]> messages = Messages.of(5_000, i -> 1 + i % 300);
    SenderSettings settings = End.fec(10, 3).mtu(256).outage(Duration.ofSeconds(outageSeconds));
    Random random = new Random(2);
    End receiver = End.receiving(delivery);
    for (Packet packet : End.record(settings, messages)) {
      int fate = packet.block() < 300 ? random.nextInt(100) : 99;
      if (fate >= 25) {
        receiver.receive(fate < 28 ? Damage.PAYLOAD.apply(packet, true, random) : packet);
      }
    }
    receiver.advanceMillis(60_000);
    receiver.inbox.assertExactOrLost(messages);
    assertThat(receiver.inbox.losses).isNotEmpty();
    assertThat(receiver.inbox.messages).isNotEmpty().allMatch(Inbox.Message::verified);
  }

  @ParameterizedTest
  @CsvSource({"5000,0", "5000,60000", "13000,0"})
  void deliveryResumesAfterAnOutage(int dropped, int millis) {
    List<byte[]> messages = Messages.onePerSmallPacket(dropped);
    List<Packet> packets = End.record(End.fec(10, 3).mtu(256), messages);
    End receiver = End.receiving(new ReceiverSettings().memory(1 << 20));
    receiver.receiveAll(packets.subList(0, 130));
    receiver.advanceMillis(millis);
    for (Packet packet : packets.subList(130 + dropped, packets.size())) {
      receiver.receive(packet);
      assertThat(receiver.bufferedBytes()).isLessThanOrEqualTo(1 << 20);
    }
    receiver.advanceMillis(2_000);
    receiver.inbox.assertExactOrLost(messages);
    assertThat(receiver.inbox.lostNumbers())
        .isEqualTo(Messages.numbers(100, 100 + (dropped + 12) / 13 * 10));
    assertThat(receiver.count(Counter.FLOWS_STARTED)).isEqualTo(millis > 0 ? 2 : 1);
  }

  @ParameterizedTest
  @EnumSource(Delivery.class)
  void aLateStartWithholdsThePartialMessage(Delivery delivery) {
    List<byte[]> messages = Messages.of(3, 100_000);
    List<Packet> packets = End.record(End.fec(20, 4), messages);
    End receiver = End.receiving(delivery);
    receiver.receiveAll(packets.subList(36, packets.size()));
    receiver.advanceMillis(2_000);
    receiver.inbox.assertExactOrLost(messages);
    assertThat(receiver.inbox.lostNumbers()).containsExactly(0L);
  }

  @ParameterizedTest
  @CsvSource({"4,ENDED", "500,CUT_OFF"})
  void aLostTailEndsOrCutsOffTheFlow(int dropped, FlowEvent.Kind outcome) {
    List<byte[]> messages = Messages.of(16, 65_536);
    List<Packet> packets = End.record(new SenderSettings().content(Content.FILES), messages);
    End receiver = End.receiving(Delivery.ORDERED);
    receiver.receiveAll(packets.subList(0, packets.size() - dropped));
    receiver.advanceMillis(15_000);
    assertThat(receiver.inbox.events).containsExactly(FlowEvent.Kind.STARTED, outcome);
    int delivered = receiver.inbox.messages.size();
    receiver.inbox.assertExactInOrder(messages.subList(0, delivered));
    assertThat(delivered == 16).isEqualTo(outcome == FlowEvent.Kind.ENDED);
  }

  @Test
  void closingTheReceiverPassesOnWhatWasWaiting() {
    List<byte[]> messages = Messages.onePerSmallPacket(8);
    List<Packet> packets = End.record(End.fec(4, 0).mtu(256), messages);
    End receiver = End.receiving(Delivery.ORDERED);
    receiver.receiveAll(packets.subList(1, 8));
    receiver.close();
    receiver.inbox.assertExactOrLost(messages);
    assertThat(receiver.inbox.lostNumbers()).containsExactly(0L, 1L, 2L, 3L);
    assertThat(receiver.bufferedBytes()).isZero();
  }

  private static String digits(End receiver) {
    return receiver.inbox.numbers().stream().map(String::valueOf).collect(Collectors.joining());
  }
}
