package io.anyorder.protocol.internal.link;

import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.protection.PacketProtector;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.protocol.internal.wire.Bytes;
import io.anyorder.protocol.internal.wire.Header;

/** Puts a header and a checksum or cipher around each symbol of one flow, and sends it. */
public final class PacketWriter {
  private static final int SHAPE_SIZE = Header.PARITY_SIZE - Header.DATA_SIZE;

  private final long flow;
  private final int code;
  private final PacketProtector protector;
  private final Carrier carrier;
  private final byte[] packet;
  private final Counters counters;
  private byte[] shapeAndSymbol = {};

  /**
   * @param code the number of the flow's code in a header
   * @param packet scratch space for the longest packet, which flows may share
   */
  public PacketWriter(
      long flow,
      int code,
      PacketProtector protector,
      Carrier carrier,
      byte[] packet,
      Counters counters) {
    this.flow = flow;
    this.code = code;
    this.protector = protector;
    this.carrier = carrier;
    this.packet = packet;
    this.counters = counters;
  }

  public long flow() {
    return flow;
  }

  public Carrier carrier() {
    return carrier;
  }

  public void sendData(int block, int tag, byte[] symbol, int length, long now) {
    if (tag == 0) {
      protector.beginBlock(now);
    }
    Header.write(packet, Header.DATA | code, flow, block, tag);
    carrier.carry(packet, protector.protect(packet, Header.DATA_SIZE, symbol, length), now);
  }

  public void sendParity(
      int block, int tag, int dataCount, int parityCount, byte[] symbol, int length, long now) {
    counters.increment(Counter.PARITY_PACKETS_SENT);
    Header.write(packet, Header.PARITY | code, flow, block, tag);
    int shape = dataCount << 16 | parityCount;
    if (Header.size(packet) == Header.PARITY_SIZE) {
      Bytes.putInt(packet, Header.DATA_SIZE, shape);
      carrier.carry(packet, protector.protect(packet, Header.PARITY_SIZE, symbol, length), now);
      return;
    }
    if (shapeAndSymbol.length < SHAPE_SIZE + length) {
      shapeAndSymbol = new byte[packet.length];
    }
    Bytes.putInt(shapeAndSymbol, 0, shape);
    System.arraycopy(symbol, 0, shapeAndSymbol, SHAPE_SIZE, length);
    int end = protector.protect(packet, Header.DATA_SIZE, shapeAndSymbol, SHAPE_SIZE + length);
    carrier.carry(packet, end, now);
  }
}
