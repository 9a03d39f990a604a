package io.anyorder.daemon.internal.compression;

import com.github.luben.zstd.ZstdCompressCtx;
import com.github.luben.zstd.ZstdDecompressCtx;
import com.github.luben.zstd.ZstdException;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import java.io.IOException;
import java.io.UncheckedIOException;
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
  private static final int LEVEL = 3;

  /** Shorter messages never shrink by more than a frame costs. */
  private static final int MIN_SIZE = 64;

  /** Setting a context up costs more than compressing a short message. */
  private static final ThreadLocal<ZstdCompressCtx> COMPRESSORS =
      ThreadLocal.withInitial(() -> new ZstdCompressCtx().setLevel(LEVEL).setContentSize(false));

  private static final ThreadLocal<ZstdDecompressCtx> DECOMPRESSORS =
      ThreadLocal.withInitial(ZstdDecompressCtx::new);

  private Compression() {}

  /** Fails now, rather than at the first message, if zstd's native library cannot be loaded. */
  public static void requireLibrary() throws IOException {
    try {
      COMPRESSORS.get().setLevel(LEVEL);
    } catch (LinkageError e) {
      throw new IOException(
          "cannot load zstd; its library needs a java.io.tmpdir from which programs can run", e);
    }
  }

  /** Takes ownership of the message, and returns it as it is unless it shrinks by 3%. */
  public static ByteBuf compress(ByteBuf message) {
    int size = message.readableBytes();
    if (size < MIN_SIZE || size > MAX_SIZE) {
      return message;
    }
    byte[] frame = COMPRESSORS.get().compress(ByteBufUtil.getBytes(message));
    if (HEADER_SIZE + frame.length > size - size / 32) {
      return message;
    }
    message.release();
    return Unpooled.buffer(HEADER_SIZE + frame.length)
        .writeByte(TYPE)
        .writeMedium(size)
        .writeBytes(frame);
  }

  /**
   * Returns the message itself if it is not compressed, or else a buffer that needs no release.
   * Returns null if it is malformed, or does not expand to exactly its declared size.
   *
   * @throws UncheckedIOException if zstd cannot be loaded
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
      requireLibrary();
      return DECOMPRESSORS.get().decompress(original, frame) == original.length
          ? Unpooled.wrappedBuffer(original)
          : null;
    } catch (ZstdException malformed) {
      return null;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
