package io.anyorder.common.internal.compression;

import io.airlift.compress.zstd.ZstdCompressor;
import io.airlift.compress.zstd.ZstdDecompressor;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import org.jspecify.annotations.Nullable;

/**
 * Compresses each message alone, so that a lost one costs no other. See "Compression" in
 * docs/wire-format.md.
 */
public final class Compression {
  /** The most that a message may expand to, which bounds the work that a packet can cause. */
  public static final int MAX_SIZE = 128 << 10;

  /** The first byte of a compressed message. Another algorithm or layout takes another number. */
  public static final int TYPE = 3;

  private static final int HEADER_SIZE = 4;

  /** Shorter messages never shrink by more than a frame costs. */
  private static final int MIN_SIZE = 64;

  private static final ZstdCompressor COMPRESSOR = new ZstdCompressor();

  /** Setting one up costs more than expanding a short message. */
  private static final ThreadLocal<ZstdDecompressor> DECOMPRESSORS =
      ThreadLocal.withInitial(ZstdDecompressor::new);

  private Compression() {}

  /** Takes ownership of the message, and returns it as it is unless it shrinks by 3%. */
  public static ByteBuf compress(ByteBuf message) {
    int size = message.readableBytes();
    if (size < MIN_SIZE || size > MAX_SIZE) {
      return message;
    }
    byte[] frame = new byte[COMPRESSOR.maxCompressedLength(size)];
    int length =
        COMPRESSOR.compress(ByteBufUtil.getBytes(message), 0, size, frame, 0, frame.length);
    if (HEADER_SIZE + length > size - size / 32) {
      return message;
    }
    message.release();
    return Unpooled.buffer(HEADER_SIZE + length)
        .writeByte(TYPE)
        .writeMedium(size)
        .writeBytes(frame, 0, length);
  }

  /**
   * Returns the message itself if it is not compressed, or else a buffer that needs no release.
   * Returns null if it is malformed, or does not expand to exactly its declared size.
   */
  public static @Nullable ByteBuf expand(ByteBuf message) {
    int start = message.readerIndex();
    if (!message.isReadable() || message.getByte(start) != TYPE) {
      return message;
    } else if (message.readableBytes() < HEADER_SIZE
        || message.getUnsignedMedium(start + 1) > MAX_SIZE) {
      return null;
    }
    byte[] original = new byte[message.getUnsignedMedium(start + 1)];
    byte[] frame =
        ByteBufUtil.getBytes(message, start + HEADER_SIZE, message.readableBytes() - HEADER_SIZE);
    try {
      int size =
          DECOMPRESSORS.get().decompress(frame, 0, frame.length, original, 0, original.length);
      return size == original.length && size > 0 ? Unpooled.wrappedBuffer(original) : null;
    } catch (RuntimeException malformed) {
      // Some damage shows as a wrong index or state, and not as the library's own exception.
      DECOMPRESSORS.remove();
      return null;
    }
  }
}
