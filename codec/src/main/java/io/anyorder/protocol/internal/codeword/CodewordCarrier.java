package io.anyorder.protocol.internal.codeword;

import io.anyorder.protocol.internal.link.Carrier;
import io.anyorder.protocol.internal.protection.Checksum;
import io.anyorder.protocol.internal.wire.Bytes;
import io.anyorder.protocol.internal.wire.Header;
import java.math.BigInteger;

/** Sends each packet as codewords: one datagram per symbol, with frames before and after. */
final class CodewordCarrier implements Carrier {
  /** One frame is enough to decode a packet. This many make it nearly certain that one arrives. */
  private static final int MIN_FRAMES = 8;

  private final CodewordFormat format;
  private final long flow;
  private final Carrier wire;
  private final Checksum checksum = new Checksum();

  private final byte[] datagram =
      new byte[CodewordFormat.SPEC_AT + CodewordFormat.MAX_SPEC_SIZE + Checksum.SIZE];

  private BigInteger packet = BigInteger.ZERO;
  private int packetLength;
  private int serial = -1;
  private int codewords;
  private int codeword;
  private int framesEachSide;
  private long[] symbols = {};

  /** The position in a codeword's datagrams: leading frames, symbols, then trailing frames. */
  private int step;

  CodewordCarrier(CodewordFormat format, long flow, Carrier wire) {
    this.format = format;
    this.flow = flow;
    this.wire = wire;
  }

  @Override
  public void carry(byte[] bytes, int length, long now) {
    packet = new BigInteger(1, bytes, 0, length);
    packetLength = length;
    serial++;
    codewords = format.codewordsFor(length);
    codeword = 0;
    framesEachSide = (MIN_FRAMES / 2 + codewords - 1) / codewords;
    sendNext(now);
  }

  @Override
  public boolean isBusy() {
    return codeword < codewords;
  }

  @Override
  public void sendNext(long now) {
    if (step == 0) {
      symbols = format.code.encode(format.digit(packet, codeword)).toArray();
    }
    int index = step - framesEachSide;
    boolean isSymbol = index >= 0 && index < symbols.length;
    Header.write(
        datagram, isSymbol ? CodewordFormat.SYMBOL : CodewordFormat.FRAME, flow, serial, codeword);
    int end = isSymbol ? Bytes.putVarint(datagram, Header.DATA_SIZE, symbols[index]) : writeFrame();
    wire.carry(datagram, checksum.append(datagram, end), now);
    if (++step == symbols.length + 2 * framesEachSide) {
      step = 0;
      codeword++;
    }
  }

  private int writeFrame() {
    Bytes.putShort(datagram, CodewordFormat.LENGTH_AT, packetLength);
    Bytes.putLong(datagram, CodewordFormat.FINGERPRINT_AT, format.fingerprint);
    System.arraycopy(
        format.shortSpec, 0, datagram, CodewordFormat.SPEC_AT, format.shortSpec.length);
    return CodewordFormat.SPEC_AT + format.shortSpec.length;
  }
}
