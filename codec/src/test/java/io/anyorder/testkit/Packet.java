package io.anyorder.testkit;

import com.dynatrace.hash4j.hashing.Hashing;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.HexFormat;
import java.util.zip.CRC32C;

/**
 * A packet as docs/wire-format.md describes it, sharing no code with the protocol. Any field may be
 * set to any value, and {@link #bytes} always has a valid checksum.
 */
public record Packet(
    int version, int form, long flow, int block, int tag, int k, int m, byte[] symbol) {
  public static final int VERSION = 0xA1;
  public static final int DATA = 0x00;
  public static final int PARITY = 0x20;

  public static Packet parse(byte[] datagram) {
    ByteBuffer in = ByteBuffer.wrap(datagram, 0, datagram.length - 4);
    int version = in.get() & 0xFF;
    int form = in.get() & 0xFF;
    long flow = in.getLong();
    int block = in.getInt();
    int tag = in.getChar();
    int k = form == PARITY ? in.getChar() : 0;
    int m = form == PARITY ? in.getChar() : 0;
    byte[] symbol = new byte[in.remaining()];
    in.get(symbol);
    return new Packet(version, form, flow, block, tag, k, m, symbol);
  }

  /** Appends a valid checksum to any bytes. */
  public static byte[] withChecksum(byte[] body) {
    CRC32C crc = new CRC32C();
    crc.update(body);
    return ByteBuffer.allocate(body.length + 4).put(body).putInt((int) crc.getValue()).array();
  }

  public byte[] bytes() {
    return withChecksum(body());
  }

  /** All but the checksum. */
  public byte[] body() {
    ByteBuffer out = ByteBuffer.allocate((isParity() ? 20 : 16) + symbol.length);
    out.put((byte) version).put((byte) form).putLong(flow).putInt(block).putChar((char) tag);
    if (isParity()) {
      out.putChar((char) k).putChar((char) m);
    }
    return out.put(symbol).array();
  }

  public boolean isParity() {
    return form == PARITY;
  }

  public Packet withForm(int newVersion, int newForm) {
    return new Packet(newVersion, newForm, flow, block, tag, k, m, symbol);
  }

  public Packet withFlow(long value) {
    return new Packet(version, form, value, block, tag, k, m, symbol);
  }

  public Packet withBlock(int value) {
    return new Packet(version, form, flow, value, tag, k, m, symbol);
  }

  public Packet withTag(int value) {
    return new Packet(version, form, flow, block, value, k, m, symbol);
  }

  public Packet withShape(int newK, int newM) {
    return new Packet(version, form, flow, block, tag, newK, newM, symbol);
  }

  public Packet withSymbol(byte[] value) {
    return new Packet(version, form, flow, block, tag, k, m, value);
  }

  /** Makes a data packet's length field agree with its header again, as only a forger would. */
  public Packet remasked() {
    if (isParity() || symbol.length < 2) {
      return this;
    }
    ByteBuffer place = ByteBuffer.allocate(16).order(ByteOrder.LITTLE_ENDIAN);
    place.putLong(flow).putLong((block & 0xFFFF_FFFFL) << 16 | tag);
    long mask = Hashing.xxh3_64().hashBytesToLong(place.array());
    return withSymbol(
        ByteBuffer.wrap(symbol.clone()).putChar((char) (symbol.length ^ mask)).array());
  }

  @Override
  public String toString() {
    return HexFormat.of().formatHex(bytes());
  }
}
