package io.anyorder.netty;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.protocol.Counter;
import io.anyorder.protocol.Delivery;
import io.anyorder.testkit.End;
import io.anyorder.testkit.Forger;
import io.anyorder.testkit.LeakCheck;
import io.anyorder.testkit.LogTrap;
import io.anyorder.testkit.Messages;
import io.anyorder.testkit.Packet;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@ExtendWith(LeakCheck.class)
class MalformedTest {
  private final List<byte[]> messages = Messages.onePerSmallPacket(5);
  private final List<Packet> packets = End.record(End.fec(5, 3).mtu(256), messages);

  @Test
  void oneFlippedBitAnywhereIsAnErasure() {
    for (Packet victim : packets.subList(0, 8)) {
      for (int at = 0; at < victim.bytes().length; at++) {
        End receiver = End.receiving(Delivery.ORDERED);
        receiver.receive(flipped(victim, at));
        packets.stream().filter(packet -> packet != victim).forEach(receiver::receive);
        receiver.inbox.assertExactInOrder(messages);
        assertThat(receiver.count(Counter.PACKETS_CORRUPT)).isOne();
      }
    }
  }

  @ParameterizedTest
  @CsvSource({"3,0", "4,5"})
  void flipsUpToTheParityAreRepairedAndMoreAreReported(int damaged, int lost) {
    End receiver = End.receiving(Delivery.ORDERED);
    packets.subList(0, damaged).forEach(packet -> receiver.receive(flipped(packet, 50)));
    receiver.receiveAll(packets.subList(damaged, packets.size()));
    receiver.advanceMillis(2_000);
    receiver.inbox.assertExactOrLost(messages);
    assertThat(receiver.inbox.lostNumbers()).hasSize(lost);
  }

  @Test
  void eachBadDatagramIsCountedOnceAndChangesNothing() {
    End receiver = End.receiving(Delivery.EAGER);
    try (LogTrap log = new LogTrap()) {
      receiver.receiveAll(packets.subList(0, 2));
      long held = receiver.bufferedBytes();
      Map.of(
              Counter.PACKETS_CORRUPT, corrupt(),
              Counter.PACKETS_UNSUPPORTED, unsupported(),
              Counter.PACKETS_MALFORMED, malformed())
          .forEach(
              (counter, datagrams) -> {
                datagrams.forEach(receiver::receive);
                assertThat(receiver.count(counter)).as("%s", counter).isEqualTo(datagrams.size());
              });
      assertThat(receiver.bufferedBytes()).isEqualTo(held);
      receiver.receiveAll(packets.subList(2, packets.size()));
      assertThat(log.lines).isEmpty();
    }
    receiver.inbox.assertExact(messages);
  }

  private List<byte[]> corrupt() {
    byte[] whole = packets.get(2).bytes();
    List<byte[]> datagrams = new ArrayList<>(Messages.of(100, i -> i * i * 7));
    IntStream.range(0, whole.length).forEach(n -> datagrams.add(Arrays.copyOf(whole, n)));
    return datagrams;
  }

  private List<byte[]> unsupported() {
    Packet data = packets.get(2);
    return Stream.of(
            data.withForm(0xA2, 0),
            data.withForm(Packet.VERSION, 0x01),
            data.withForm(Packet.VERSION, 0x08),
            data.withForm(Packet.VERSION, 0x40),
            packets.get(5).withShape(5, 16_380))
        .map(Packet::bytes)
        .toList();
  }

  private List<byte[]> malformed() {
    Packet data = packets.get(2);
    Packet parity = packets.get(5);
    List<byte[]> datagrams = new ArrayList<>();
    for (int length = 1; length < data.body().length; length++) {
      datagrams.add(Packet.withChecksum(Arrays.copyOf(data.body(), length)));
    }
    Stream.of(
            data.withTag(16_384).remasked(),
            parity.withTag(4),
            parity.withTag(8),
            parity.withShape(0, 8),
            parity.withSymbol(new byte[3]))
        .forEach(packet -> datagrams.add(packet.bytes()));
    Stream.of(
            Forger.symbol(0x07, 0, 0),
            Forger.symbol(0x80, 0, 0),
            Forger.symbol(Forger.HAS_FOOTER, 0, 0),
            Forger.symbol(Forger.END, 0, 0),
            Forger.symbol(Forger.CONTINUES, 0, 0, new byte[1]),
            Forger.symbol(0, 1L << 56, 0),
            Forger.symbol(0, 0, 0, new byte[] {(byte) 0x80, 0}),
            Forger.symbol(0, 0, 0, Forger.record(5, new byte[0])),
            Forger.symbol(0, 0, 5, Forger.record(5, new byte[1])),
            Forger.symbol(0, 0, 0, Forger.record((16 << 20) + 1, new byte[1])))
        .forEach(symbol -> datagrams.add(Forger.data(data.flow(), 0, 2, symbol).bytes()));
    return datagrams;
  }

  private static byte[] flipped(Packet packet, int at) {
    byte[] bytes = packet.bytes();
    bytes[at] ^= (byte) (1 << at % 8);
    return bytes;
  }
}
