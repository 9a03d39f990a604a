package io.anyorder.receiver.internal;

import java.io.IOException;
import java.io.OutputStream;
import java.util.concurrent.atomic.AtomicLong;

/** Counts the bytes that another stream has accepted. */
final class CountingStream extends OutputStream {
  private final OutputStream out;
  private final AtomicLong count;

  CountingStream(OutputStream out, AtomicLong count) {
    this.out = out;
    this.count = count;
  }

  @Override
  public void write(int value) throws IOException {
    out.write(value);
    count.incrementAndGet();
  }

  @Override
  public void write(byte[] bytes, int offset, int length) throws IOException {
    out.write(bytes, offset, length);
    count.addAndGet(length);
  }

  @Override
  public void flush() throws IOException {
    out.flush();
  }
}
