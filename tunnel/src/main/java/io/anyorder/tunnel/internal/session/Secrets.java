package io.anyorder.tunnel.internal.session;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.anyorder.protocol.SharedKey;
import io.anyorder.protocol.internal.wire.Bytes;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import java.util.Arrays;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;
import org.jspecify.annotations.Nullable;

/**
 * All that a tunnel derives from a key, by HMAC-SHA256 under a label for each use. For one thread.
 */
final class Secrets {
  static final int TAG_SIZE = 16;

  private final Mac mac;

  /** Without a key it uses zeros, and then guards against accidents only. */
  Secrets(@Nullable SharedKey key) {
    try {
      mac = Mac.getInstance("HmacSHA256");
      mac.init(new SecretKeySpec(key == null ? new byte[32] : key.toBytes(), "HmacSHA256"));
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("every JVM has HMAC-SHA256", e);
    }
  }

  byte[] tag(byte[] greeting, int length) {
    return Arrays.copyOf(derive("greeting", Arrays.copyOf(greeting, length)), TAG_SIZE);
  }

  /** Even, and never 0. */
  long sessionId(long nonce, long cookie) {
    return (Bytes.getLong(derive("session", pair(nonce, cookie)), 0) | 2) & ~1L;
  }

  /** Both ends bring a fresh number to it, so no recorded packet fits a later session. */
  SharedKey pathsKey(boolean fromClient, long nonce, long cookie) {
    return SharedKey.of(derive(fromClient ? "client paths" : "server paths", pair(nonce, cookie)));
  }

  /** Never 0. */
  long cookie(InetSocketAddress client, long nonce, long period) {
    byte[] host = client.getAddress().getAddress();
    ByteBuffer input =
        ByteBuffer.allocate(20 + host.length)
            .put(pair(nonce, period))
            .putInt(client.getPort())
            .put(host);
    return Bytes.getLong(derive("cookie", input.array()), 0) | 1;
  }

  private byte[] derive(String label, byte[] input) {
    mac.update(("anyorder 1 tunnel " + label + "\0").getBytes(US_ASCII));
    return mac.doFinal(input);
  }

  private static byte[] pair(long first, long second) {
    return ByteBuffer.allocate(2 * Long.BYTES).putLong(first).putLong(second).array();
  }
}
