package io.anyorder.testkit;

import com.dynatrace.hash4j.hashing.Hashing;
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * A second, slow sender, which follows docs/wire-format.md and will put a footer on any nonsense.
 */
public final class Forger {
  public static final int CONTINUES = 0x08;
  public static final int HAS_FOOTER = 0x10;
  public static final int END = 0x20;

  private Forger() {}

  /** A data symbol with a blank length. A nonzero offset continues a message. */
  public static byte[] symbol(int flags, long message, long offset, byte[]... records) {
    byte[] start = {0, 0, (byte) (flags | (offset > 0 ? CONTINUES : 0))};
    return join(start, varint(message), offset > 0 ? varint(offset) : new byte[0], join(records));
  }

  public static byte[] record(long size, byte[] piece) {
    return join(varint(size), piece);
  }

  public static byte[] record(byte[] message) {
    return record(message.length, message);
  }

  /** Adds the footer to the last symbol with a valid digest, and adds m parity packets. */
  public static List<Packet> block(
      long flow, int number, int m, long packetsBefore, long messageBytes, byte[]... symbols) {
    int k = symbols.length;
    byte[] totals = join(varint(m), varint(packetsBefore), varint(messageBytes));
    ByteBuffer digested = ByteBuffer.allocate(12 + 8 * k).putLong(flow).putInt(number);
    List<Packet> packets = new ArrayList<>();
    for (int tag = 0; tag < k; tag++) {
      boolean last = tag == k - 1;
      byte[] symbol = symbols[tag];
      if (last) {
        symbol = join(symbol, totals, new byte[] {(byte) totals.length}, new byte[8]);
        symbol[2] |= HAS_FOOTER;
      }
      Packet packet = data(flow, number, tag, symbol);
      int hashed = symbol.length - (last ? 8 : 0);
      digested.putLong(Hashing.xxh3_64().hashBytesToLong(packet.symbol(), 0, hashed));
      if (last) {
        long digest = Hashing.xxh3_64().hashBytesToLong(digested.array());
        ByteBuffer.wrap(packet.symbol()).putLong(hashed, digest);
      }
      packets.add(packet);
    }
    for (int tag = k; tag < k + m; tag++) {
      byte[] symbol = evaluate(packets.subList(0, k), tag);
      packets.add(new Packet(Packet.VERSION, Packet.PARITY, flow, number, tag, k, m, symbol));
    }
    return packets;
  }

  /** A data packet whose length field is right. */
  public static Packet data(long flow, int block, int tag, byte[] symbol) {
    return new Packet(Packet.VERSION, Packet.DATA, flow, block, tag, 0, 0, symbol).remasked();
  }

  public static byte[] varint(long value) {
    byte[] low = {(byte) (value & 0x7F | (value >= 0x80 ? 0x80 : 0))};
    return value >= 0x80 ? join(low, varint(value >>> 7)) : low;
  }

  public static byte[] join(byte[]... parts) {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    Arrays.stream(parts).forEach(out::writeBytes);
    return out.toByteArray();
  }

  /** Lagrange's formula, column by column. */
  private static byte[] evaluate(List<Packet> data, int x) {
    byte[] sum = new byte[data.stream().mapToInt(each -> each.symbol().length).max().orElseThrow()];
    for (Packet packet : data) {
      int weight = 1;
      for (int other = 0; other < data.size(); other++) {
        if (other != packet.tag()) {
          weight = multiply(weight, multiply(x ^ other, inverse(packet.tag() ^ other)));
        }
      }
      for (int column = 0; column < packet.symbol().length; column++) {
        sum[column] ^= (byte) multiply(weight, packet.symbol()[column] & 0xFF);
      }
    }
    return sum;
  }

  private static int multiply(int a, int b) {
    int product = 0;
    for (int bit = 7; bit >= 0; bit--) {
      product = product << 1 ^ (product >> 7) * 0x11D ^ (b >> bit & 1) * a;
    }
    return product;
  }

  private static int inverse(int a) {
    return IntStream.range(1, 256).filter(b -> multiply(a, b) == 1).findFirst().orElseThrow();
  }
}
