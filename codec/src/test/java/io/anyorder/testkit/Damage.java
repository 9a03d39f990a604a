package io.anyorder.testkit;

import java.util.Arrays;
import java.util.Random;

/** The ways to make a wrong packet, with a valid checksum, out of a true one. */
public enum Damage {
  /** Random bytes in the middle, so a data packet still parses and must be located. */
  PAYLOAD,
  /** The same bit in every packet: errors of rank 1, the locator's worst case. */
  SAME_BIT,
  /** Two flips 64 bytes apart, which cancel when the locator folds a packet. */
  CANCELLING,
  /** Any one byte of the symbol, its length, flags and footer included. */
  ANY_BYTE,
  FLOW,
  BLOCK,
  TAG,
  /** For a data packet, a false footer, which is how it would claim another k. */
  K,
  /** For a data packet, a false footer with a shorter message. */
  M,
  TYPE,
  LENGTH;

  /** A {@code consistent} data packet also has its length field mended to suit the change. */
  public Packet apply(Packet packet, boolean consistent, Random random) {
    Packet wrong = alter(packet, random);
    return consistent ? wrong.remasked() : wrong;
  }

  public static Packet any(Packet packet, Random random) {
    return values()[random.nextInt(values().length)].apply(packet, random.nextInt(4) > 0, random);
  }

  private Packet alter(Packet packet, Random random) {
    int length = packet.symbol().length;
    int step = random.nextBoolean() ? 1 : -1;
    int noise = 1 + random.nextInt(255);
    return switch (this) {
      case PAYLOAD -> flip(flip(packet, length / 2, noise), length / 2 + 1, random.nextInt(256));
      case SAME_BIT -> flip(packet, 12, 1);
      case CANCELLING -> length > 76 ? flip(flip(packet, 12, 1), 76, 1) : flip(packet, 12, 1);
      case ANY_BYTE -> flip(packet, random.nextInt(length), noise);
      case FLOW -> packet.withFlow(packet.flow() ^ 1L << random.nextInt(64));
      case BLOCK -> packet.withBlock(packet.block() ^ 1 << random.nextInt(32));
      case TAG -> packet.withTag(packet.tag() ^ 1 << random.nextInt(random.nextBoolean() ? 2 : 9));
      case K ->
          packet.isParity() ? packet.withShape(packet.k() - 1, packet.m() + 1) : footer(packet, 3);
      case M ->
          packet.isParity() ? packet.withShape(packet.k(), packet.m() + step) : footer(packet, 0);
      case TYPE ->
          packet.withForm(Packet.VERSION, packet.form() ^ Packet.PARITY).withShape(packet.tag(), 1);
      case LENGTH -> packet.withSymbol(Arrays.copyOf(packet.symbol(), length + step));
    };
  }

  private static Packet flip(Packet packet, int at, int bits) {
    byte[] symbol = packet.symbol().clone();
    symbol[at] ^= (byte) bits;
    return packet.withSymbol(symbol);
  }

  /** The digest is of another block, so it is wrong here. */
  private static Packet footer(Packet packet, int size) {
    byte[] symbol = Forger.symbol(0, packet.tag(), 0, Forger.record(new byte[size]));
    return packet.withSymbol(Forger.block(0, 0, 0, 0, 0, symbol).get(0).symbol());
  }
}
