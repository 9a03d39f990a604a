package io.anyorder.netty;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.protocol.CipherSuite;
import io.anyorder.protocol.Counter;
import io.anyorder.protocol.Delivery;
import io.anyorder.protocol.SharedKey;
import io.anyorder.protocol.internal.link.Redundancy;
import io.anyorder.protocol.internal.receive.ReceiverSettings;
import io.anyorder.testkit.End;
import io.anyorder.testkit.Inbox;
import io.anyorder.testkit.LeakCheck;
import io.anyorder.testkit.Link;
import io.anyorder.testkit.LogTrap;
import io.anyorder.testkit.Messages;
import io.anyorder.testkit.MockSocket;
import io.anyorder.testkit.Packet;
import io.anyorder.testkit.SenderSettings;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import javax.crypto.Cipher;
import javax.crypto.Mac;
import javax.crypto.spec.GCMParameterSpec;
import javax.crypto.spec.IvParameterSpec;
import javax.crypto.spec.SecretKeySpec;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** With a key, a packet that is not the sender's own, arriving once, changes only a counter. */
@ExtendWith(LeakCheck.class)
class KeyTest {
  private static final SharedKey KEY = SharedKey.of(Messages.bytes(1, 32));
  private static final SharedKey OTHER = SharedKey.of(Messages.bytes(2, 32));
  private static final long TODAY = 1_800_000_000;
  private static final List<byte[]> MESSAGES = Messages.of(6, i -> 40 + 150 * i);

  private static SenderSettings keyed(SharedKey key, long flow, long time) {
    return End.fec(4, 2)
        .key(key)
        .numbering(() -> flow, 0)
        .wallClock(() -> Instant.ofEpochSecond(time));
  }

  private static List<byte[]> record(SenderSettings settings, List<byte[]> messages) {
    End sender = End.sending(settings);
    sender.sendAll(messages);
    sender.close();
    return sender.socket.take().stream().map(MockSocket.Sent::bytes).toList();
  }

  private static End receiver(Delivery delivery) {
    return End.receiving(new ReceiverSettings().key(KEY).delivery(delivery).memory(1 << 20));
  }

  @ParameterizedTest
  @EnumSource(CipherSuite.class)
  void everySizeIsExactWithinTheMtuAndNothingIsReadable(CipherSuite cipher) {
    List<byte[]> messages =
        IntStream.concat(IntStream.range(1150, 1240), IntStream.of(0, 1, 1280, 1500, 65_507))
            .mapToObj(size -> "secret".repeat(size).substring(0, size).getBytes(UTF_8))
            .toList();
    End receiver = receiver(Delivery.ORDERED);
    for (byte[] packet : record(keyed(KEY, 1, TODAY).cipher(cipher), messages)) {
      assertThat(packet).hasSizeLessThanOrEqualTo(1232);
      assertThat(new String(packet, StandardCharsets.ISO_8859_1)).doesNotContain("secre");
      if (ByteBuffer.wrap(packet).getShort(14) != 0) {
        receiver.receive(packet);
        receiver.receive(packet);
      }
    }
    receiver.inbox.assertExactInOrder(messages);
  }

  @ParameterizedTest
  @EnumSource(CipherSuite.class)
  void noAlteredPacketCreatesAnyState(CipherSuite cipher) {
    List<byte[]> packets = record(keyed(KEY, 1, TODAY).cipher(cipher), List.of(new byte[20]));
    End receiver = receiver(Delivery.EAGER);
    int forged = 0;
    for (byte[] packet : packets.subList(0, 2)) {
      for (int bit = 0; bit < packet.length * Byte.SIZE; bit++, forged++) {
        byte[] altered = packet.clone();
        altered[bit / Byte.SIZE] ^= (byte) (1 << bit % Byte.SIZE);
        receiver.receive(altered);
      }
      for (int length = 0; length < packet.length; length++, forged += 2) {
        receiver.receive(Arrays.copyOf(packet, length));
        receiver.receive(Packet.withChecksum(Arrays.copyOf(packet, length)));
      }
    }
    assertThat(receiver.count(Counter.PACKETS_UNAUTHENTICATED)).isEqualTo(forged);
    assertThat(receiver.bufferedBytes()).isZero();
    receiver.inbox.assertEmpty();
    packets.forEach(receiver::receive);
    receiver.inbox.assertExact(List.of(new byte[20]));
  }

  @ParameterizedTest
  @CsvSource({"other, ours, wrong key", "none, ours, are not encrypted", "ours, none, has no key"})
  void aMismatchIsReportedOnce(String senderKey, String receiverKey, String message) {
    Map<String, SharedKey> keys = Map.of("ours", KEY, "other", OTHER);
    End receiver = End.receiving(new ReceiverSettings().key(keys.get(receiverKey)));
    try (LogTrap log = new LogTrap()) {
      for (long flow = 1; flow <= 20; flow++) {
        record(keyed(keys.get(senderKey), flow, TODAY), MESSAGES).forEach(receiver::receive);
      }
      assertThat(log.lines).singleElement().asString().contains(message);
    }
    assertThat(receiver.bufferedBytes()).isZero();
    receiver.inbox.assertEmpty();
  }

  @Test
  void aLinkThatDamagesPacketsIsNotTakenForAWrongKey() {
    End receiver = receiver(Delivery.ORDERED);
    Random random = new Random(1);
    List<byte[]> messages = Messages.of(2000, 1000);
    try (LogTrap log = new LogTrap()) {
      for (byte[] packet :
          record(keyed(KEY, 1, TODAY).redundancy(Redundancy.fixed(50, 50)), messages)) {
        packet[random.nextInt(packet.length)] ^= (byte) (random.nextInt(4) == 0 ? 1 : 0);
        receiver.receive(packet);
      }
      assertThat(log.lines).isEmpty();
    }
    receiver.inbox.assertExactInOrder(messages);
  }

  @ParameterizedTest
  @EnumSource(Delivery.class)
  void noFlowIsDeliveredTwiceHoweverManyWereEvicted(Delivery delivery) {
    End receiver = receiver(delivery);
    List<byte[]> history = new ArrayList<>();
    for (int flow = 1; flow <= 300; flow++) {
      // Some flows never end, and some never get as far as a verified block.
      List<byte[]> packets = record(keyed(KEY, flow, TODAY + flow), MESSAGES);
      packets = packets.subList(0, List.of(packets.size(), 3, 1).get(flow % 3));
      packets.forEach(receiver::receive);
      history.addAll(packets);
      receiver.advanceMillis(flow == 300 ? TimeUnit.DAYS.toMillis(3) : 1000);
    }
    List<Inbox.Message> delivered = List.copyOf(receiver.inbox.messages);
    int events = receiver.inbox.events.size();
    history.forEach(receiver::receive);
    receiver.advanceMillis(60_000);
    assertThat(receiver.inbox.messages).isEqualTo(delivered).hasSizeGreaterThanOrEqualTo(600);
    assertThat(receiver.inbox.events).hasSize(events);
    assertThat(receiver.count(Counter.PACKETS_STALE)).isPositive();
    assertThat(receiver.bufferedBytes()).isLessThanOrEqualTo((1 << 20) / 16);

    record(keyed(KEY, 1000, TODAY + 301), MESSAGES).forEach(receiver::receive);
    assertThat(receiver.inbox.messages).hasSize(delivered.size() + MESSAGES.size());
  }

  @Test
  void aSenderWhoseClockIsFarAheadLocksNobodyOut() {
    End receiver = receiver(Delivery.ORDERED);
    for (int flow = 0; flow < 200; flow++) {
      long time = flow == 0 ? 2 * TODAY : TODAY + flow;
      record(keyed(KEY, flow, time), List.of(new byte[1])).forEach(receiver::receive);
      receiver.advanceMillis(3000);
    }
    assertThat(receiver.inbox.messages).hasSize(200);
  }

  @Test
  void anEvictedFlowResumesWithoutItsOldMessages() {
    AtomicLong time = new AtomicLong(TODAY);
    End sender =
        End.sending(
            keyed(KEY, -1, 0)
                .endsIdleFlows(false)
                .wallClock(() -> Instant.ofEpochSecond(time.get())));
    End receiver = receiver(Delivery.EAGER);
    sender.send(new byte[1]);
    sender.advanceMillis(100);
    List<MockSocket.Sent> past = sender.socket.take();
    past.forEach(sent -> receiver.receive(sent.bytes()));
    for (int flow = 1; flow < 100; flow++) {
      record(keyed(KEY, flow, TODAY + flow), List.of(new byte[2])).forEach(receiver::receive);
      receiver.advanceMillis(20_000);
    }
    time.addAndGet(2000);
    sender.advanceMillis(70_000);
    sender.socket.take();
    sender.send(new byte[3]);
    sender.close();
    Stream.concat(sender.socket.take().stream(), past.stream())
        .forEach(sent -> receiver.receive(sent.bytes()));
    receiver.advanceMillis(5000);
    assertThat(receiver.inbox.messages)
        .filteredOn(message -> message.flow() == -1)
        .extracting(Inbox.Message::number)
        .containsExactly(0L, 1L);
  }

  @Test
  void keysRollWithoutLossEvenIfTheClockStandsStill() {
    Link link = new Link();
    End sender = link.addSender(keyed(KEY, 1, TODAY).numbering(() -> 1, -50));
    End receiver = link.addReceiver(new ReceiverSettings().key(KEY));
    Set<Integer> epochs = new TreeSet<>();
    Random random = new Random(1);
    link.path(
        sent -> {
          epochs.add(ByteBuffer.wrap(sent.bytes()).getInt(sent.bytes().length - 4));
          return new long[] {random.nextInt(1500)};
        });
    List<byte[]> messages = Messages.of(300, 100);
    for (byte[] message : messages) {
      sender.send(message);
      link.runMillis(500);
    }
    link.runMillis(2000);
    receiver.inbox.assertExactInOrder(messages);
    assertThat(epochs).containsExactly((int) TODAY, (int) TODAY + 1, (int) TODAY + 2);
  }

  /** The JDK alone, following the format document, gives the same bytes, and they stay readable. */
  @ParameterizedTest
  @EnumSource(CipherSuite.class)
  void goldenPackets(CipherSuite cipher) throws Exception {
    SharedKey key = SharedKey.of(HexFormat.of().parseHex("0123456789abcdef".repeat(4)));
    List<byte[]> messages = List.of("any".getBytes(UTF_8), "order".getBytes(UTF_8));
    List<String> expected = new ArrayList<>();
    for (Packet plain : End.record(End.fec(2, 2).numbering(() -> 7, 0), messages)) {
      expected.add(HexFormat.of().formatHex(encrypt(key, cipher, plain)));
    }
    List<byte[]> sent =
        record(keyed(key, 7, TODAY).redundancy(Redundancy.fixed(2, 2)).cipher(cipher), messages);
    assertThat(sent.stream().map(HexFormat.of()::formatHex).toList()).isEqualTo(expected);
    String name = "v1-" + cipher.name().toLowerCase(Locale.ROOT);
    List<String> golden = GoldenPacketsTest.golden(name);
    assertThat(golden).isEqualTo(expected);

    End receiver = End.receiving(new ReceiverSettings().key(key));
    golden.forEach(packet -> receiver.receive(HexFormat.of().parseHex(packet)));
    receiver.inbox.assertExactInOrder(messages);
  }

  private static byte[] encrypt(SharedKey key, CipherSuite suite, Packet plain) throws Exception {
    int id = suite == CipherSuite.AES ? 1 : 2;
    byte[] body = plain.body();
    int headerSize = plain.isParity() ? 20 : 16;
    body[1] |= (byte) (id << 3);
    byte[] info =
        ByteBuffer.allocate(29)
            .put("anyorder 1 data".getBytes(UTF_8))
            .put((byte) id)
            .put(body, 2, 8)
            .putInt((int) TODAY)
            .put((byte) 1)
            .array();
    byte[] secret = hmac(hmac(new byte[32], key.toBytes()), info);
    byte[] nonce = ByteBuffer.allocate(12).put(6, body, 10, 6).array();
    Cipher cipher = Cipher.getInstance(id == 1 ? "AES/GCM/NoPadding" : "ChaCha20-Poly1305");
    cipher.init(
        Cipher.ENCRYPT_MODE,
        new SecretKeySpec(secret, id == 1 ? "AES" : "ChaCha20"),
        id == 1 ? new GCMParameterSpec(128, nonce) : new IvParameterSpec(nonce));
    cipher.updateAAD(body, 0, headerSize);
    byte[] ciphertext = cipher.doFinal(body, headerSize, body.length - headerSize);
    return ByteBuffer.allocate(body.length + 20)
        .put(body, 0, headerSize)
        .put(ciphertext)
        .putInt((int) TODAY)
        .array();
  }

  private static byte[] hmac(byte[] key, byte[] input) throws Exception {
    Mac mac = Mac.getInstance("HmacSHA256");
    mac.init(new SecretKeySpec(key, "HmacSHA256"));
    return mac.doFinal(input);
  }
}
