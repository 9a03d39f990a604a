package io.anyorder.netty;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.protocol.Delivery;
import io.anyorder.protocol.internal.wire.Content;
import io.anyorder.testkit.End;
import io.anyorder.testkit.Forger;
import io.anyorder.testkit.LeakCheck;
import io.anyorder.testkit.Packet;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Pins the wire format. Never edit a golden file: every later release must open it. */
@ExtendWith(LeakCheck.class)
class GoldenPacketsTest {
  private static final long FLOW = 0x0123_4567_89AB_CDEFL;
  private static final Map<String, List<byte[]>> MESSAGES =
      Map.of(
          "v1-small", List.of("any".getBytes(UTF_8), "order".getBytes(UTF_8)),
          "v1-spanning", List.of(new byte[0], counting(5), counting(600)));

  /** Two messages in a block of 2+2, then the end. */
  static List<Packet> small() {
    End sender = End.sending(End.fec(2, 2).eager(true).numbering(() -> FLOW, 0));
    MESSAGES.get("v1-small").forEach(sender::send);
    sender.close();
    return sender.socket.takePackets();
  }

  /** Packed and split messages of a stream, wrapping block numbers, a heartbeat and the end. */
  static List<Packet> spanning() {
    End sender =
        End.sending(End.fec(3, 4).mtu(256).content(Content.STREAM).numbering(() -> FLOW, -1));
    sender.sendAll(MESSAGES.get("v1-spanning"));
    sender.advanceMillis(1_500);
    sender.close();
    return sender.socket.takePackets();
  }

  @Test
  void theSenderGivesTheGoldenBytes() throws IOException {
    assertThat(hex(small())).isEqualTo(golden("v1-small"));
    assertThat(hex(spanning())).isEqualTo(golden("v1-spanning"));
  }

  @Test
  void aSenderWrittenFromTheFormatDocumentGivesTheGoldenBytes() throws IOException {
    List<byte[]> messages = MESSAGES.get("v1-small");
    byte[] first = Forger.symbol(0, 0, 0, Forger.record(messages.get(0)));
    byte[] second = Forger.symbol(0, 1, 0, Forger.record(messages.get(1)));
    List<Packet> packets = new ArrayList<>(Forger.block(FLOW, 0, 2, 0, 8, first, second));
    packets.addAll(Forger.block(FLOW, 1, 2, 4, 8, Forger.symbol(Forger.END, 2, 0)));
    packets.addAll(Forger.block(FLOW, 2, 2, 7, 8, Forger.symbol(Forger.END, 2, 0)));
    assertThat(hex(packets)).isEqualTo(golden("v1-small"));
  }

  @ParameterizedTest
  @CsvSource({"v1-small,false", "v1-small,true", "v1-spanning,false", "v1-spanning,true"})
  void theGoldenPacketsDecodeFromDataOrFromParityAlone(String name, boolean parity)
      throws IOException {
    End receiver = End.receiving(Delivery.ORDERED);
    golden(name).stream()
        .map(HexFormat.of()::parseHex)
        .filter(datagram -> Packet.parse(datagram).isParity() == parity)
        .forEach(receiver::receive);
    receiver.inbox.assertExactInOrder(MESSAGES.get(name));
    assertThat(receiver.inbox.events).containsExactly(FlowEvent.Kind.STARTED, FlowEvent.Kind.ENDED);
  }

  static List<String> golden(String name) throws IOException {
    try (InputStream in = GoldenPacketsTest.class.getResourceAsStream("golden/" + name + ".hex")) {
      return new String(in.readAllBytes(), UTF_8).lines().filter(l -> !l.startsWith("#")).toList();
    }
  }

  private static List<String> hex(List<Packet> packets) {
    return packets.stream().map(Packet::toString).toList();
  }

  private static byte[] counting(int size) {
    byte[] bytes = new byte[size];
    IntStream.range(0, size).forEach(i -> bytes[i] = (byte) i);
    return bytes;
  }
}
