package io.anyorder.protocol.internal.link;

import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.protection.PacketProtector;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.protocol.internal.wire.Bytes;
import io.anyorder.protocol.internal.wire.Header;

/** Puts a header and a checksum or cipher around each symbol of one flow, and sends it. */
public final class PacketWriter {
  private final long flow;
  private final PacketProtector protector;
  private final Carrier carrier;
  private final byte[] packet;
  private final Counters counters;

  /** {@code packet} is scratch space for the longest packet, which flows may share. */
  public PacketWriter(
      long flow, PacketProtector protector, Carrier carrier, byte[] packet, Counters counters) {
    this.flow = flow;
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
    Header.write(packet, Header.DATA, flow, block, tag);
    carrier.carry(packet, protector.protect(packet, Header.DATA_SIZE, symbol, length), now);
  }

  public void sendParity(
      int block, int tag, int dataCount, int parityCount, byte[] symbol, int length, long now) {
    counters.increment(Counter.PARITY_PACKETS_SENT);
    Header.write(packet, Header.PARITY, flow, block, tag);
    Bytes.putInt(packet, Header.DATA_SIZE, dataCount << 16 | parityCount);
    carrier.carry(packet, protector.protect(packet, Header.PARITY_SIZE, symbol, length), now);
  }
}
