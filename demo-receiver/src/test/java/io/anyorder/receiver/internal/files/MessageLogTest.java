package io.anyorder.receiver.internal.files;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.SeekableByteChannel;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class MessageLogTest implements MessageLog.Listener {
  private static final int DISK_BYTES = 50_000;

  private long written;
  private long dropped;

  @Override
  public void written(int bytes) {
    written += bytes;
  }

  @Override
  public void dropped(int messages, int bytes, IOException cause) {
    assertThat(cause).hasMessage("full");
    dropped += messages;
  }

  @ParameterizedTest
  @ValueSource(ints = {7, 3000, 9000})
  void aFullDiskLeavesOnlyWholeMessages(int size) {
    SmallDisk disk = new SmallDisk();
    MessageLog log = new MessageLog(() -> disk, this);

    int count = 2 * DISK_BYTES / size;
    for (int i = 0; i < count; i++) {
      log.append(ByteBuffer.allocate(size));
    }
    log.flush();

    assertThat(disk.size).isGreaterThan(DISK_BYTES - 9000);
    assertThat(disk.size % size).isZero();
    assertThat(written).isEqualTo(disk.size);
    assertThat(dropped).isEqualTo(count - disk.size / size);

    disk.truncate(0);
    log.append(ByteBuffer.allocate(size));
    log.close();
    assertThat(disk.size).isEqualTo(size);
  }

  /** Like a real one, it takes what fits and fails only on the next write. */
  private static final class SmallDisk implements SeekableByteChannel {
    long size;

    @Override
    public int write(ByteBuffer bytes) throws IOException {
      int count = (int) Math.min(bytes.remaining(), DISK_BYTES - size);
      if (count == 0) {
        throw new IOException("full");
      }
      bytes.position(bytes.position() + count);
      size += count;
      return count;
    }

    @Override
    public SeekableByteChannel truncate(long newSize) {
      size = newSize;
      return this;
    }

    @Override
    public long size() {
      return size;
    }

    @Override
    public int read(ByteBuffer bytes) {
      throw new UnsupportedOperationException();
    }

    @Override
    public long position() {
      return size;
    }

    @Override
    public SeekableByteChannel position(long position) {
      throw new UnsupportedOperationException();
    }

    @Override
    public boolean isOpen() {
      return true;
    }

    @Override
    public void close() {}
  }
}
