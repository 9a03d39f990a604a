package io.anyorder.tunnel.internal.session;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.protocol.CipherSuite;
import io.anyorder.protocol.SharedKey;
import io.anyorder.protocol.internal.link.LinkLoss;
import io.anyorder.protocol.internal.protection.PathCipher;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.tunnel.internal.multipath.Connection;
import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Pins version 1 of the protocol with paths. */
class GoldenPathsTest implements Connection.Listener {
  private static final long NONCE = 0x1111;
  private static final long COOKIE = 0x2223;
  private static final int RISK_AT = 42;
  private static final LinkLoss LINK = new LinkLoss(0.25, 1);

  private final Secrets secrets =
      new Secrets(
          SharedKey.of(
              HexFormat.of()
                  .parseHex("000102030405060708090a0b0c0d0e0f101112131415161718191a1b1c1d1e1f")));
  private final long session = secrets.sessionId(NONCE, COOKIE);
  private final List<String> heard = new ArrayList<>();
  private List<byte[]> golden;

  @BeforeEach
  void read() throws IOException {
    try (InputStream in = getClass().getResourceAsStream("/paths-1.hex")) {
      golden =
          new String(in.readAllBytes(), US_ASCII)
              .lines()
              .filter(line -> !line.startsWith("#"))
              .map(HexFormat.of()::parseHex)
              .toList();
    }
  }

  @Test
  void greetingsAreWrittenAndReadAsTheGoldenBytes() {
    var settings =
        new SessionSettings(
            LINK,
            2,
            100_000_000,
            1500,
            Duration.ofMillis(20),
            Duration.ofMillis(40),
            CipherSuite.AES,
            true);
    var hello = new Greeting(Greeting.Kind.HELLO, NONCE, 33, 0, COOKIE, settings, true, true);

    assertThat(hello.write(secrets)).isEqualTo(withRisk(golden.get(0), 1e-4f));
    assertThat(Greeting.read(golden.get(0), golden.get(0).length, secrets)).isEqualTo(hello);
    assertThat(hello.path()).isEqualTo(1);
    assertThat(hello.reply(Greeting.Kind.WELCOME, session, COOKIE).write(secrets))
        .isEqualTo(golden.get(1));
  }

  @Test
  void theGoldenPacketsAreDeliveredAndAcknowledged() {
    SharedKey outbound = secrets.pathsKey(false, NONCE, COOKIE);
    var server =
        new Connection(
            new Connection.Settings(
                session,
                outbound,
                secrets.pathsKey(true, NONCE, COOKIE),
                CipherSuite.AES,
                LINK,
                2,
                100_000_000,
                1500,
                20_000_000,
                -1),
            new Counters(),
            this);
    var cipher = new PathCipher(outbound, CipherSuite.AES, 1);
    List<String> replies = new ArrayList<>();
    server.pathReached(
        1,
        (packet, length) -> {
          byte[] plain = new byte[length];
          assertThat(cipher.decrypt(packet, length, plain)).isTrue();
          replies.add(
              HexFormat.of()
                  .formatHex(
                      plain,
                      PathCipher.HEADER_SIZE,
                      PathCipher.HEADER_SIZE + length - PathCipher.OVERHEAD));
        },
        false);

    for (byte[] packet : golden.subList(2, golden.size())) {
      assertThat(server.handlePacket(packet, packet.length, 5_000)).isTrue();
    }
    server.transmit(37_000);
    server.close(37_000);

    assertThat(heard).containsExactlyInAnyOrder("7 any", "7 order", "7 fragments", "closed");
    // Packet 4 came at 5 us and waited 32 us. Source 4 is awaited, and only packet 1 is missing.
    assertThat(replies)
        .anyMatch(
            frames ->
                frames.startsWith("02" + "00000004" + "00000005" + "0002" + "00000004" + "010b"))
        .endsWith("06");
  }

  /** The golden hello has another risk than is sent, which shows that a reader ignores it. */
  private byte[] withRisk(byte[] hello, float risk) {
    int tagAt = hello.length - Secrets.TAG_SIZE;
    ByteBuffer changed = ByteBuffer.wrap(hello.clone()).putFloat(RISK_AT, risk);
    return changed.put(tagAt, secrets.tag(changed.array(), tagAt)).array();
  }

  @Override
  public void deliver(ByteBuf datagram) {
    heard.add(datagram.readUnsignedShort() + " " + datagram.toString(US_ASCII));
    datagram.release();
  }

  @Override
  public void closed() {
    heard.add("closed");
  }

  @Override
  public void dropped(boolean hasExpired) {
    heard.add("dropped");
  }

  @Override
  public void split(int length, int largest) {
    heard.add("split");
  }

  @Override
  public void pathChanged(int path, boolean isUp) {}
}
