package io.anyorder.common.internal.mirror;

import io.anyorder.common.internal.files.FileFormat;
import java.nio.ByteBuffer;
import java.util.HexFormat;

/** A SHA-256, in a form that can be a key. */
public record Content(long first, long second, long third, long fourth) {
  public static Content of(byte[] sha256) {
    ByteBuffer in = ByteBuffer.wrap(sha256);
    return new Content(in.getLong(), in.getLong(), in.getLong(), in.getLong());
  }

  public byte[] bytes() {
    return ByteBuffer.allocate(FileFormat.SHA_256_SIZE)
        .putLong(first)
        .putLong(second)
        .putLong(third)
        .putLong(fourth)
        .array();
  }

  /**
   * Names it in a missing list. Without the salt, a reader of the list cannot guess a short secret.
   */
  public long fingerprint(long salt) {
    var digest = FileFormat.sha256();
    digest.update(ByteBuffer.allocate(Long.BYTES).putLong(salt).array());
    return ByteBuffer.wrap(digest.digest(bytes())).getLong();
  }

  @Override
  public String toString() {
    return HexFormat.of().formatHex(bytes());
  }
}
