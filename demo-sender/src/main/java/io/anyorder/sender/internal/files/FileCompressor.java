package io.anyorder.sender.internal.files;

import io.anyorder.common.internal.compression.Compression;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.io.IOException;
import java.nio.channels.FileChannel;

/** Compresses the messages of a flow of files, or leaves them as they are. */
record FileCompressor(boolean isOn) {
  /** Enough to tell text from noise, and cheap beside sending the file. */
  private static final int SAMPLE_BYTES = 16 << 10;

  /** Takes ownership of the message. */
  ByteBuf apply(ByteBuf message) {
    return isOn ? Compression.compress(message) : message;
  }

  /** Estimates what that many bytes of a file shrink to, from a sample of its middle. */
  long estimate(OutgoingEntry item, long bytes) {
    Node node = item.node();
    if (!isOn || node == null || !item.isFile()) {
      return bytes;
    }
    try (FileChannel file = FileChannel.open(node.path())) {
      ByteBuf sample = Unpooled.buffer(SAMPLE_BYTES);
      sample.writeBytes(file, Math.max(0, item.size() - SAMPLE_BYTES) / 2, SAMPLE_BYTES);
      double size = Math.max(1, sample.readableBytes());
      return (long) (bytes * (Compression.compress(sample).readableBytes() / size));
    } catch (IOException e) {
      return bytes; // Sending the file will report this.
    }
  }
}
