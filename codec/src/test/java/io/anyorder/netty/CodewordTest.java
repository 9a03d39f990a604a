package io.anyorder.netty;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.dynatrace.hash4j.hashing.Hashing;
import io.anyorder.multiset.MultisetCode;
import io.anyorder.protocol.Counter;
import io.anyorder.protocol.SharedKey;
import io.anyorder.protocol.internal.receive.ReceiverSettings;
import io.anyorder.testkit.End;
import io.anyorder.testkit.LeakCheck;
import io.anyorder.testkit.LogTrap;
import io.anyorder.testkit.MockSocket;
import io.anyorder.testkit.Packet;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Objects;
import java.util.Random;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Multiset codes on the wire, with no parity around them, so that only the code can repair. */
@ExtendWith(LeakCheck.class)
class CodewordTest {
  private static final List<byte[]> MESSAGES =
      List.of("any order".getBytes(UTF_8), new byte[0], new byte[300]);

  private static List<byte[]> record(MultisetCode code) {
    End sender = End.sending(End.fec(4, 0).code(code));
    sender.sendAll(MESSAGES);
    sender.close();
    return sender.socket.take().stream().map(MockSocket.Sent::bytes).toList();
  }

  private static End receiving(MultisetCode code) {
    return End.receiving(new ReceiverSettings().code(code).memory(16 << 20));
  }

  private static boolean isFrame(byte[] datagram) {
    return datagram[1] == 0x21;
  }

  /** The datagrams of each codeword, frames included. */
  private static Collection<List<byte[]>> byCodeword(List<byte[]> datagrams) {
    return datagrams.stream()
        .collect(
            Collectors.groupingBy(
                each -> ByteBuffer.wrap(each, 10, 6), LinkedHashMap::new, Collectors.toList()))
        .values();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "hamming",
        "golay",
        "bch:n=31,h=3",
        "golay:w=8",
        "tagged:q=256,l=16,h=4",
        "runs:q=4,l=16",
        "runs:q=4,l=16,h=2",
        "sidon:q=8,l=20,h=2",
        "check:q=256,l=64,h=2",
        "plain:q=256,l=64"
      })
  void everyCodewordMayTakeAllTheDamageThatItsCodeCorrects(String spec) {
    MultisetCode code = MultisetCode.parse(spec);
    Random random = new Random(spec.hashCode());
    List<byte[]> arrived = new ArrayList<>();
    for (List<byte[]> codeword : byCodeword(record(code))) {
      List<byte[]> symbols =
          new ArrayList<>(codeword.stream().filter(each -> !isFrame(each)).toList());
      for (int damage = 0; damage < code.corrects(); damage++) {
        int kind = symbols.isEmpty() ? 2 : random.nextInt(3);
        if (kind == 0) {
          symbols.remove(random.nextInt(symbols.size()));
        } else if (kind == 1) {
          symbols.add(symbols.get(random.nextInt(symbols.size())));
        } else {
          byte[] inserted = Arrays.copyOf(codeword.get(0), 17);
          inserted[1] = 0x01;
          inserted[16] = (byte) random.nextInt(128);
          symbols.add(Packet.withChecksum(inserted));
        }
      }
      arrived.addAll(symbols);
      codeword.stream()
          .filter(each -> isFrame(each) && random.nextInt(4) > 0)
          .forEach(arrived::add);
    }
    Collections.shuffle(arrived, random);
    End receiver = receiving(code);
    arrived.forEach(receiver::receive);
    receiver.advanceMillis(50);
    receiver.inbox.assertExactInOrder(MESSAGES);
    assertThat(receiver.count(Counter.CODEWORDS_CORRECTED) > 0).isEqualTo(code.corrects() > 0);
    receiver.close();
    assertThat(receiver.bufferedBytes()).isZero();
  }

  @Test
  void aCodewordPastItsBoundIsAReportedLoss() {
    MultisetCode code = MultisetCode.parse("runs:q=4,l=16");
    List<byte[]> datagrams = new ArrayList<>(record(code));
    datagrams.subList(3, 9).clear();
    End receiver = receiving(code);
    datagrams.forEach(receiver::receive);
    receiver.advanceMillis(5000);
    receiver.inbox.assertExactOrLost(MESSAGES);
    assertThat(receiver.inbox.lostNumbers()).contains(0L);
  }

  @ParameterizedTest
  @CsvSource({"golay, hamming", "golay, ", ", hamming"})
  void aMismatchNamesBothCodes(String there, String here) {
    End receiver = receiving(here == null ? null : MultisetCode.parse(here));
    try (LogTrap log = new LogTrap()) {
      List<byte[]> datagrams = record(there == null ? null : MultisetCode.parse(there));
      datagrams.forEach(receiver::receive);
      datagrams.forEach(receiver::receive);
      receiver.advanceMillis(5000);
      assertThat(log.lines)
          .singleElement()
          .asString()
          .contains(
              "with " + Objects.toString(there, "the default"),
              "expects " + Objects.toString(here, "the default"));
    }
    receiver.inbox.assertEmpty();
  }

  @Test
  void mangledDatagramsStayInsideTheMemoryAndDeliverNothingWrong() {
    MultisetCode code = MultisetCode.parse("golay");
    List<byte[]> datagrams = record(code);
    End receiver = End.receiving(new ReceiverSettings().code(code).memory(1 << 20));
    Random random = new Random(1);
    for (int i = 0; i < 20_000; i++) {
      byte[] original = datagrams.get(random.nextInt(datagrams.size()));
      byte[] body =
          Arrays.copyOf(original, original.length - 4 - random.nextInt(2) * random.nextInt(17));
      body[random.nextInt(body.length)] = (byte) random.nextInt();
      receiver.receive(Packet.withChecksum(body));
      receiver.advanceMillis(i % 100 == 0 ? 25 : 0);
      assertThat(receiver.bufferedBytes()).isLessThanOrEqualTo(1 << 20);
    }
    assertThat(receiver.inbox.messages)
        .allMatch(message -> Arrays.equals(message.body(), MESSAGES.get((int) message.number())));
    assertThat(receiver.count(Counter.MEMORY_SHORTAGES)).isPositive();
  }

  @Test
  void theFirstDatagramsAreAsTheFormatSays() {
    End sender =
        End.sending(End.fec(1, 0).numbering(() -> 7, 0).code(MultisetCode.parse("hamming")));
    sender.send(new byte[0]);
    sender.advanceMillis(100);
    int packetLength = 16 + 5 + 12 + 4; // Header, an empty message, footer and checksum.
    long fingerprint = Hashing.xxh3_64().hashBytesToLong("hamming".getBytes(UTF_8));
    List<byte[]> sent = sender.socket.take().stream().map(MockSocket.Sent::bytes).toList();

    assertThat(HexFormat.of().formatHex(sent.get(0)))
        .startsWith(
            "a121%016x%012x%04x%016x68616d6d696e67".formatted(7, 0, packetLength, fingerprint));
    List<List<byte[]>> codewords = List.copyOf(byCodeword(sent));
    assertThat(codewords).hasSize(2 * packetLength);
    // The last codeword is the top digit, a of a1: the word 1010 011, as the positions of its ones.
    assertThat(
            codewords.get(codewords.size() - 1).stream()
                .filter(each -> !isFrame(each))
                .map(each -> (int) each[16]))
        .containsExactly(0, 1, 4, 6);
  }

  @Test
  void aKeyIsRefused() {
    assertThatThrownBy(
            () ->
                MultisetCodec.builder().key(SharedKey.generate()).code(MultisetCode.parse("golay")))
        .hasMessageContaining("cannot be used with a key");
  }
}
