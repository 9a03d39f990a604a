package io.anyorder.protocol.internal.protection;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.anyorder.protocol.SharedKey;
import java.nio.ByteBuffer;
import javax.crypto.spec.SecretKeySpec;
import org.bouncycastle.crypto.digests.SHA256Digest;
import org.bouncycastle.crypto.generators.HKDFBytesGenerator;
import org.bouncycastle.crypto.params.HKDFParameters;

/** A key derived for one purpose; see "With a key" in docs/wire-format.md. */
record PacketKey(SecretKeySpec secret) {
  private static final int SIZE = 32;

  /** The key of a flow's packets from the second {@code epoch} on. */
  static PacketKey forFlow(SharedKey shared, int cipher, long flow, long epoch) {
    return derive(shared, context("anyorder 1 data", cipher, flow).putInt((int) epoch));
  }

  /** The key of one receiver's replies. A separate key means that no nonce is reused. */
  static PacketKey forReplies(SharedKey shared, int cipher, long flow, long receiver) {
    return derive(shared, context("anyorder 1 report", cipher, flow).putLong(receiver));
  }

  private static ByteBuffer context(String label, int cipher, long flow) {
    return ByteBuffer.allocate(64).put(label.getBytes(UTF_8)).put((byte) cipher).putLong(flow);
  }

  private static PacketKey derive(SharedKey shared, ByteBuffer context) {
    HKDFBytesGenerator hkdf = new HKDFBytesGenerator(new SHA256Digest());
    byte[] info = new byte[context.position()];
    context.get(0, info);
    hkdf.init(new HKDFParameters(shared.toBytes(), null, info));
    byte[] key = new byte[SIZE];
    hkdf.generateBytes(key, 0, SIZE);
    return new PacketKey(new SecretKeySpec(key, "AES"));
  }
}
