package io.anyorder.netty;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.anyorder.protocol.Counter;
import io.anyorder.protocol.Delivery;
import io.anyorder.testkit.End;
import io.anyorder.testkit.LeakCheck;
import io.anyorder.testkit.LogTrap;
import io.anyorder.testkit.Messages;
import io.anyorder.testkit.Packet;
import io.netty.channel.ChannelFuture;
import io.netty.channel.FixedRecvByteBufAllocator;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

@ExtendWith(LeakCheck.class)
class MessageSizeTest {
  /** At this MTU a block of 3 holds about 500 bytes, so these lengths cross two block borders. */
  @ParameterizedTest
  @CsvSource({
    "ORDERED,false",
    "UNORDERED,false",
    "EAGER,false",
    "ORDERED,true",
    "UNORDERED,true",
    "EAGER,true"
  })
  void everyLengthComesBackAloneOrPacked(Delivery delivery, boolean alone) {
    List<byte[]> messages = Messages.of(1_100, size -> size);
    End sender = End.sending(End.fec(3, 1).mtu(256).eager(delivery == Delivery.EAGER));
    for (byte[] message : messages) {
      ChannelFuture write = sender.send(message);
      if (alone) {
        sender.await(write);
      }
    }
    sender.close();
    List<Packet> packets = sender.socket.takePackets();
    assertThat(packets).allMatch(packet -> packet.bytes().length <= 256 - 48);
    packets.removeIf(packet -> packet.tag() == packet.block() % 4);
    Collections.shuffle(packets, new Random(1));
    End receiver = End.receiving(delivery);
    receiver.receiveAll(packets);
    receiver.inbox.assertExact(messages);
  }

  @ParameterizedTest
  @ValueSource(ints = {257, 1280, 9000, 65_535})
  void noPacketExceedsTheMtuAndEachBlockMayLoseOne(int mtu) {
    int[] large = {1_280, 1_500, 9_000, 65_507};
    List<byte[]> messages = Messages.of(64, i -> i < 60 ? mtu - 120 + i : large[i - 60]);
    End sender = End.sending(End.fec(10, 1).mtu(mtu));
    messages.forEach(message -> sender.await(sender.send(message)));
    List<Packet> packets = sender.socket.takePackets();
    assertThat(packets.stream().mapToInt(packet -> packet.bytes().length).max().orElseThrow())
        .isBetween(mtu - 49, mtu - 48);
    packets.removeIf(packet -> packet.tag() == 0);
    End receiver = End.receiving(Delivery.ORDERED);
    receiver.receiveAll(packets);
    receiver.inbox.assertExactInOrder(messages);
  }

  @ParameterizedTest
  @CsvSource({
    "ORDERED,306000", "ORDERED,307200", "ORDERED,451200",
    "ORDERED,16777216", "UNORDERED,16777216", "EAGER,16777216"
  })
  void aMessageMaySpanBlocks(Delivery delivery, int size) {
    List<byte[]> messages = Messages.of(1, size);
    List<Packet> packets = End.record(End.fec(100, 20), messages);
    Random random = new Random(size);
    packets.removeIf(packet -> random.nextInt(20) == 0);
    End receiver = End.receiving(delivery);
    receiver.receiveAll(packets);
    receiver.inbox.assertExact(messages);
  }

  @Test
  void aMessageOverTheLimitFailsAtTheSenderAndTheNextIsSent() {
    End sender = End.sending(End.fec(4, 1));
    ChannelFuture write = sender.send(new byte[MultisetCodec.MAX_MESSAGE_SIZE + 1]);
    assertThat(write.cause()).hasMessageContaining("over the limit of 16777216");
    sender.await(sender.send(new byte[] {1}));
    End receiver = End.receiving(Delivery.ORDERED);
    receiver.receiveAll(sender.socket.takePackets());
    receiver.inbox.assertExact(List.of(new byte[] {1}));
  }

  @Test
  void emptyAndOneByteMessagesSurviveTheLossOfTheirPacket() {
    List<byte[]> messages = Messages.of(2, size -> size);
    End sender = End.of(MultisetCodec.builder().build());
    End receiver = End.receiving(Delivery.ORDERED);
    for (byte[] message : messages) {
      ChannelFuture write = sender.send(message);
      sender.await(write);
      assertThat(write.isSuccess()).isTrue();
      sender.socket.takePackets().stream().skip(1).forEach(receiver::receive);
    }
    receiver.inbox.assertExactInOrder(messages);
  }

  @Test
  void impossibleSettingsAreRefusedAtTheStart() {
    assertThatThrownBy(() -> MultisetCodec.builder().mtu(255)).hasMessageContaining("MTU");
    assertThatThrownBy(() -> MultisetCodec.builder().fec(16_000, 385))
        .hasMessageContaining("16384");
    assertThatThrownBy(() -> MultisetCodec.builder().memory(1)).hasMessageContaining("1 MiB");
    assertThatThrownBy(() -> MultisetCodec.builder().expectLoss(0.9999).build())
        .hasMessageContaining("higher risk");
    assertThatThrownBy(() -> MultisetCodec.builder().rate(1_000).mtu(9_000).build())
        .hasMessageContaining("lower the MTU");
  }

  @Test
  void aReadBufferThatCutsPacketsIsNamedOnce() {
    End receiver = End.receiving(Delivery.ORDERED);
    receiver.channel.config().setRecvByteBufAllocator(new FixedRecvByteBufAllocator(4_096));
    byte[] packet = End.record(End.fec(4, 1).mtu(9_000), Messages.of(1, 9_000)).get(0).bytes();
    try (LogTrap log = new LogTrap()) {
      receiver.receive(Arrays.copyOf(packet, 4_096));
      receiver.receive(Arrays.copyOf(packet, 4_096));
      assertThat(log.lines).singleElement().asString().contains("4096", "RECVBUF_ALLOCATOR");
    }
    assertThat(receiver.count(Counter.PACKETS_TRUNCATED)).isEqualTo(2);
  }
}
