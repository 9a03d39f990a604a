package io.anyorder.netty;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.protocol.Counter;
import io.anyorder.protocol.Delivery;
import io.anyorder.protocol.internal.link.Redundancy;
import io.anyorder.protocol.internal.receive.ReceiverSettings;
import io.anyorder.protocol.internal.wire.Content;
import io.anyorder.testkit.Damage;
import io.anyorder.testkit.End;
import io.anyorder.testkit.Inbox;
import io.anyorder.testkit.LeakCheck;
import io.anyorder.testkit.Link;
import io.anyorder.testkit.Messages;
import io.anyorder.testkit.Packet;
import io.anyorder.testkit.SenderSettings;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Long flows over bad links. */
@ExtendWith(LeakCheck.class)
class StreamTest {
  private static final List<byte[]> STREAM = Messages.of(80, 65_536);

  @ParameterizedTest
  @EnumSource(Delivery.class)
  void fiveMegabytesInOneRandomOrderAreExact(Delivery delivery) {
    List<Packet> packets = End.record(new SenderSettings().content(Content.STREAM), STREAM);
    Collections.shuffle(packets, new Random(delivery.ordinal()));
    End receiver = End.receiving(delivery);
    for (Packet packet : packets) {
      receiver.receive(packet);
      receiver.advanceMillis(1);
    }
    receiver.advanceMillis(3_000);
    receiver.inbox.assertExact(STREAM);
    assertThat(receiver.inbox.messages).allMatch(Inbox.Message::verified);
    assertThat(receiver.inbox.events).containsExactly(FlowEvent.Kind.STARTED, FlowEvent.Kind.ENDED);
    assertThat(receiver.count(Counter.MESSAGES_LOST)).isZero();
    assertThat(receiver.socket.take()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3})
  void threePercentAlteredAndFivePercentLostAreExact(long seed) {
    Random random = new Random(seed);
    End receiver = End.receiving(Delivery.ORDERED);
    for (Packet packet : End.record(End.fec(100, 40).content(Content.STREAM), STREAM)) {
      double fate = random.nextDouble();
      if (fate >= 0.05) {
        receiver.receive(fate < 0.08 ? Damage.any(packet, random) : packet);
      }
    }
    receiver.advanceMillis(1_000);
    receiver.inbox.assertExactInOrder(STREAM);
    assertThat(receiver.count(Counter.PACKETS_SUBSTITUTED)).isGreaterThan(20);
  }

  @Test
  void reorderingAndDuplicatesAreNeverLoss() {
    List<byte[]> messages = Messages.of(10_000, 100);
    Link link = new Link();
    End sender = link.addSender(End.fec(20, 0));
    End receiver = link.addReceiver(new ReceiverSettings());
    Random random = new Random(9);
    link.path(
        datagram ->
            LongStream.generate(() -> random.nextInt(4) == 0 ? random.nextInt(500) : 0)
                .limit(random.nextInt(10) == 0 ? 2 : 1)
                .toArray());
    sender.sendAll(messages);
    sender.channel.pipeline().close();
    link.runMillis(5_000);
    receiver.inbox.assertExactInOrder(messages);
    assertThat(receiver.count(Counter.PACKETS_MISSING)).isZero();
    assertThat(receiver.count(Counter.PACKETS_DUPLICATE))
        .isPositive()
        .isEqualTo(receiver.count(Counter.PACKETS_RECEIVED) - sender.count(Counter.PACKETS_SENT));
  }

  @Test
  void duplicatesDoNotCountTowardK() {
    List<Packet> packets = End.record(End.fec(4, 2).mtu(256), Messages.onePerSmallPacket(4));
    End receiver = End.receiving(Delivery.ORDERED);
    for (int i = 0; i < 5; i++) {
      receiver.receiveAll(packets.subList(2, 5));
    }
    receiver.inbox.assertEmpty();
    receiver.receive(packets.get(5));
    assertThat(receiver.inbox.messages).hasSize(4);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void blockNumbersWrapAndAVeryLatePacketJoinsNoOtherBlock(boolean backwards) {
    List<byte[]> messages = Messages.onePerSmallPacket(40);
    List<Packet> packets = End.record(End.fec(4, 0).mtu(256).numbering(() -> 1, -3), messages);
    Packet late = packets.remove(5);
    if (backwards) {
      Collections.reverse(packets);
    }
    End receiver = End.receiving(Delivery.ORDERED);
    receiver.receiveAll(packets);
    receiver.advanceMillis(120_000);
    receiver.receive(late);
    receiver.close();
    receiver.inbox.assertExactOrLost(messages);
    receiver.inbox.assertInOrder();
    assertThat(receiver.inbox.lostNumbers()).containsExactly(4L, 5L, 6L, 7L);
    assertThat(receiver.count(Counter.PACKETS_LATE)).isOne();
  }

  @Test
  void theShapeOfBlocksMayChangeInMidStream() {
    List<byte[]> messages = Messages.of(600, 1_000);
    int[] shape = new int[2];
    Redundancy changing =
        new Redundancy() {
          @Override
          public int dataFor(int wanted) {
            return shape[0];
          }

          @Override
          public int parityFor(int data) {
            return shape[1];
          }
        };
    End sender = End.sending(End.fec(10, 3).redundancy(changing));
    int[][] shapes = {{10, 3}, {20, 10}, {4, 0}};
    for (int i = 0; i < shapes.length; i++) {
      System.arraycopy(shapes[i], 0, shape, 0, 2);
      sender.sendAll(messages.subList(200 * i, 200 * i + 200));
      sender.advanceMillis(19);
    }
    sender.close();
    List<Packet> packets = sender.socket.takePackets();
    assertThat(packets.stream().map(Packet::m).distinct()).containsExactly(0, 3, 10);
    Collections.shuffle(packets, new Random(21));
    End receiver = End.receiving(Delivery.ORDERED);
    receiver.receiveAll(packets);
    receiver.inbox.assertExactInOrder(messages);
  }

  @Test
  void countersAgreeWithScriptedDropsDuplicatesAndFlips() {
    List<byte[]> messages = Messages.onePerSmallPacket(10_000);
    List<Packet> packets = End.record(End.fec(10, 3).mtu(256), messages);
    Random random = new Random(24);
    List<byte[]> arrivals = new ArrayList<>();
    List<Packet> missing = new ArrayList<>();
    int flips = 0;
    int copies = 0;
    for (Packet packet : packets) {
      int fate = packet.block() < 1_000 ? random.nextInt(100) : 99;
      byte[] bytes = packet.bytes();
      if (fate < 12) {
        missing.add(packet);
        bytes[random.nextInt(bytes.length)] ^= 4;
      }
      flips += fate >= 8 && fate < 12 ? 1 : 0;
      copies += fate >= 12 && fate < 20 ? 1 : 0;
      for (int n = fate < 8 ? 0 : fate >= 12 && fate < 20 ? 2 : 1; n > 0; n--) {
        arrivals.add(Math.max(0, arrivals.size() - random.nextInt(40)), bytes);
      }
    }
    End receiver = End.receiving(Delivery.ORDERED);
    for (byte[] datagram : arrivals) {
      receiver.receive(datagram);
      receiver.advanceMillis(1);
    }
    receiver.advanceMillis(10_000);

    Map<Integer, Long> losses =
        missing.stream().collect(Collectors.groupingBy(Packet::block, Collectors.counting()));
    List<Packet> data = missing.stream().filter(packet -> !packet.isParity()).toList();
    List<Packet> repaired = data.stream().filter(each -> losses.get(each.block()) <= 3).toList();
    long lostBlocks = losses.values().stream().filter(count -> count > 3).count();
    receiver.inbox.assertExactOrLost(messages);
    assertThat(receiver.count(Counter.PACKETS_RECEIVED)).isEqualTo(arrivals.size());
    assertThat(receiver.count(Counter.PACKETS_MISSING)).isEqualTo(missing.size());
    assertThat(receiver.count(Counter.PACKETS_CORRUPT)).isEqualTo(flips);
    assertThat(receiver.count(Counter.PACKETS_DUPLICATE)).isEqualTo(copies);
    assertThat(receiver.count(Counter.PACKETS_REPAIRED)).isEqualTo(repaired.size());
    assertThat(receiver.count(Counter.BLOCKS_REPAIRED))
        .isEqualTo(repaired.stream().map(Packet::block).distinct().count());
    assertThat(receiver.count(Counter.BLOCKS_LOST)).isPositive().isEqualTo(lostBlocks);
    assertThat(receiver.count(Counter.MESSAGES_LOST)).isEqualTo(10 * lostBlocks);
    assertThat(receiver.count(Counter.MESSAGES_UNVERIFIED)).isZero();
  }
}
