package io.anyorder.sender.internal.files;

import io.anyorder.common.internal.compression.Compression;
import io.anyorder.common.internal.files.Holes;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;

/** Compresses the messages of a flow of files. Those that are mostly zeros it always does. */
record FileCompressor(boolean isOn) {
  /** Enough to tell text from noise, and cheap beside sending the file. */
  private static final int SAMPLE_BYTES = 16 << 10;

  /** A shorter file is too little of a transfer for its holes to matter. */
  private static final long LEAST_SPARSE_BYTES = 8 << 20;

  /** Takes ownership of the message. */
  ByteBuf apply(ByteBuf message, boolean isMostlyZeros) {
    return isOn || isMostlyZeros ? Compression.compress(message) : message;
  }

  /** Estimates what that many bytes of a file shrink to, from samples. */
  long estimate(OutgoingEntry item, long bytes) {
    Node node = item.node();
    if (node == null || !item.isFile() || (!isOn && bytes < LEAST_SPARSE_BYTES)) {
      return bytes;
    }
    try (FileChannel file = FileChannel.open(node.path())) {
      if (!isOn) {
        return shareWithData(file, 8) == 1
            ? bytes
            : (long) ((double) bytes * shareWithData(file, 256));
      }
      ByteBuf sample = Unpooled.buffer(SAMPLE_BYTES);
      sample.writeBytes(file, Math.max(0, item.size() - SAMPLE_BYTES) / 2, SAMPLE_BYTES);
      double size = Math.max(1, sample.readableBytes());
      return (long) (bytes * (Compression.compress(sample).readableBytes() / size));
    } catch (IOException e) {
      return bytes; // Sending the file will report this.
    }
  }

  private static double shareWithData(FileChannel file, int samples) throws IOException {
    ByteBuffer sample = ByteBuffer.allocate(SAMPLE_BYTES);
    int withData = 0;
    for (int at = 0; at < samples; at++) {
      file.read(sample.clear(), file.size() / samples * at);
      withData += Holes.isMostlyZeros(sample.flip()) ? 0 : 1;
    }
    return (double) Math.max(1, withData) / samples;
  }
}
