package io.anyorder.receiver.internal.files;

import io.anyorder.common.internal.files.FileMessage;
import io.anyorder.protocol.internal.outage.RepairStorage;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Keeps what parity across blocks may need. Pieces of large files are read again from those files,
 * even once they have been delivered. The rest goes to nameless files when a little memory is full.
 */
final class DiskRepairStorage {
  private static final long MEMORY_BYTES = 8 << 20;
  private static final long SEGMENT_BYTES = 64 << 20;
  private static final long MAX_DISK_BYTES = 4L << 30;

  /** Well within the usual limit of 1,024 descriptors. */
  private static final int MAX_OPEN_FILES = 256;

  /** Shorter files are copied, which saves the descriptors for those that matter. */
  private static final long LEAST_FILE_BYTES = 1 << 20;

  /** A file that is closed when nothing refers to it any more. */
  private final class Source {
    final Object key;
    final FileChannel file;
    private int references;

    Source(Object key, FileChannel file) {
      this.key = key;
      this.file = file;
    }

    /** The item is the prefix and then those bytes of the file. */
    RepairStorage.Item refer(byte[] prefix, long offset, int length, long diskCost) {
      references++;
      diskBytes += diskCost;
      return new RepairStorage.Item() {
        @Override
        public byte @Nullable [] read() {
          ByteBuffer bytes = ByteBuffer.allocate(prefix.length + length).put(prefix);
          try {
            while (bytes.hasRemaining()
                && file.read(bytes, offset + bytes.position() - prefix.length) > 0) {
              // Only a file that someone has cut short ends early.
            }
          } catch (IOException e) {
            return null;
          }
          return bytes.hasRemaining() ? null : bytes.array();
        }

        @Override
        public void release() {
          diskBytes -= diskCost;
          if (--references == 0) {
            close();
          }
        }
      };
    }

    void close() {
      open.remove(key);
      try {
        file.close();
      } catch (IOException e) {
        // It was only read, or is not wanted.
      }
    }
  }

  private final Staging staging;
  private final Map<Object, Source> open = new HashMap<>();
  private Object segmentKey = new Object();
  private long segmentEnd;
  private long memoryBytes;
  private long diskBytes;

  DiskRepairStorage(Staging staging) {
    this.staging = staging;
  }

  /** What does not fit is lost, which only keeps some parity from being used. */
  RepairStorage.Item store(byte[] bytes) {
    if (memoryBytes + bytes.length <= MEMORY_BYTES) {
      memoryBytes += bytes.length;
      return new RepairStorage.Item() {
        @Override
        public byte[] read() {
          return bytes;
        }

        @Override
        public void release() {
          memoryBytes -= bytes.length;
        }
      };
    }
    try {
      return diskBytes + bytes.length > MAX_DISK_BYTES ? () -> null : spill(bytes);
    } catch (IOException full) {
      return () -> null;
    }
  }

  /** The message of a piece that is about to be written to that file. */
  RepairStorage.@Nullable Item locate(ByteBuf message, FileMessage.Piece piece, IncomingFile file) {
    Source source = open.get(file);
    if (source == null && file.map.size >= LEAST_FILE_BYTES && open.size() < MAX_OPEN_FILES) {
      try {
        source = new Source(file, FileChannel.open(file.part.path));
        open.put(file, source);
      } catch (IOException gone) {
        return null;
      }
    }
    int length = piece.bytes().readableBytes();
    byte[] header =
        ByteBufUtil.getBytes(message, message.readerIndex(), message.readableBytes() - length);
    return source == null ? null : source.refer(header, piece.offset(), length, 0);
  }

  /** Frees the room of a file that is being thrown away. */
  void forget(IncomingFile file) {
    Source source = open.get(file);
    if (source != null) {
      source.close();
    }
  }

  private RepairStorage.Item spill(byte[] bytes) throws IOException {
    Source segment = open.get(segmentKey);
    if (segment == null || segmentEnd >= SEGMENT_BYTES) {
      segmentKey = new Object();
      segmentEnd = 0;
      segment = new Source(segmentKey, staging.newScratchFile());
      open.put(segmentKey, segment);
    }
    RepairStorage.Item item = segment.refer(new byte[0], segmentEnd, bytes.length, bytes.length);
    try {
      for (ByteBuffer rest = ByteBuffer.wrap(bytes); rest.hasRemaining(); ) {
        segmentEnd += segment.file.write(rest, segmentEnd);
      }
    } catch (IOException e) {
      item.release();
      throw e;
    }
    return item;
  }
}
