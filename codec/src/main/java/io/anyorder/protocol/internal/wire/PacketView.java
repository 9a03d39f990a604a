package io.anyorder.protocol.internal.wire;

/** A reusable view of a received packet that has been verified and, with a key, decrypted. */
public final class PacketView {
  private byte[] bytes = {};
  private int end;
  private long epoch;
  private int cipher;
  private long flow;
  private int block;
  private int tag;

  /** Without a key, {@code epoch} and {@code cipher} are 0. The trailer begins at {@code end}. */
  public void wrap(byte[] packet, int end, long epoch, int cipher) {
    bytes = packet;
    this.end = end;
    this.epoch = epoch;
    this.cipher = cipher;
    if (end >= Header.DATA_SIZE) {
      flow = Header.flow(packet);
      block = Header.block(packet);
      tag = Header.tag(packet);
    }
  }

  public boolean isParity() {
    return (Header.form(bytes) & ~Header.CODE_BITS) == Header.PARITY;
  }

  public int code() {
    return Header.form(bytes) & Header.CODE_BITS;
  }

  /** Valid only in a parity packet, as is {@link #parityCount}. */
  public int dataCount() {
    return Bytes.getUnsignedShort(bytes, Header.DATA_SIZE);
  }

  public int parityCount() {
    return Bytes.getUnsignedShort(bytes, Header.DATA_SIZE + 2);
  }

  public int symbolAt() {
    return isParity() ? Header.PARITY_SIZE : Header.DATA_SIZE;
  }

  public int symbolLength() {
    return end - symbolAt();
  }

  public int block() {
    return block;
  }

  public byte[] bytes() {
    return bytes;
  }

  public int cipher() {
    return cipher;
  }

  public int end() {
    return end;
  }

  public long epoch() {
    return epoch;
  }

  public long flow() {
    return flow;
  }

  public int tag() {
    return tag;
  }
}
