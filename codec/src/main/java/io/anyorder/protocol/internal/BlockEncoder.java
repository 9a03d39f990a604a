package io.anyorder.protocol.internal;

import io.anyorder.fec.internal.BlockCode;
import java.net.InetSocketAddress;
import java.util.Arrays;

/**
 * Codes one flow's blocks in turn. Data packets leave as they are finished, before the block's
 * length is known; the sealed one fixes k and m, and the parity follows it.
 */
final class BlockEncoder {
  private final Transmitter transmitter;
  private final Carrier carrier;
  private final long flow;
  private final Sealer sealer;
  private final SymbolWriter writer;
  private final BlockDigest digest = new BlockDigest();

  private byte[][] shards = new byte[8][];
  private int[] lengths = new int[8];
  private int number;
  private long packetsBefore;
  private int dataCount;
  private int parityCount;
  private int paritySent;
  private int longest;
  private boolean writing;
  private boolean sealed;

  BlockEncoder(
      SenderSettings settings, Transmitter transmitter, Route route, InetSocketAddress recipient) {
    this.transmitter = transmitter;

    flow = settings.flowIds.getAsLong();
    sealer = transmitter.sealerFor(flow);
    carrier = transmitter.carrierFor(flow, route, recipient);
    number = settings.firstBlock;
    writer = new SymbolWriter(settings);
  }

  boolean isEmpty() {
    return dataCount == 0 && !writing;
  }

  boolean isSealed() {
    return sealed;
  }

  /** The data packets that have left. */
  int dataCount() {
    return dataCount;
  }

  /** The symbol being written, begun if need be. */
  SymbolWriter symbol(boolean last) {
    if (!writing) {
      if (dataCount == 0) {
        digest.begin(flow, number);
      }
      reserve(dataCount + 1);
      shards[dataCount] = transmitter.takeShard();
      writer.begin(shards[dataCount], last);
      writing = true;
    }
    return writer;
  }

  void sendData(long now) {
    int length = finishSymbol();
    digest.add(BlockDigest.hash(shards[dataCount], length));
    send(dataCount++, length, now);
  }

  void sendSealed(int parity, boolean endsFlow, long now) {
    writer.seal(parity, packetsBefore, endsFlow);
    int length = finishSymbol();
    int digestAt = length - BlockDigest.SIZE;
    digest.add(BlockDigest.hash(shards[dataCount], digestAt));
    Bytes.putLong(shards[dataCount], digestAt, digest.finish());
    sealed = true;
    parityCount = parity;
    send(dataCount++, length, now);
  }

  /** Whether datagrams are due that need no more input: parity, or the rest of a carried packet. */
  boolean hasBacklog() {
    return carrier.isBusy() || paritySent < parityCount;
  }

  void sendBacklog(long now) {
    if (carrier.isBusy()) {
      carrier.sendNext(now);
      return;
    }
    if (paritySent == 0) {
      encode();
    }
    send(dataCount + paritySent++, longest, now);
  }

  /** Gives back the block's arrays and moves on to the next. */
  void next() {
    int packets = dataCount + parityCount;
    for (int tag = 0; tag < packets; tag++) {
      transmitter.giveShard(shards[tag]);
    }
    Arrays.fill(shards, 0, packets, null);
    packetsBefore += packets;
    number++;
    dataCount = 0;
    parityCount = 0;
    paritySent = 0;
    longest = 0;
    sealed = false;
  }

  private int finishSymbol() {
    int length = writer.finish(BlockDigest.lengthMask(flow, number, dataCount));
    lengths[dataCount] = length;
    longest = Math.max(longest, length);
    writing = false;
    return length;
  }

  private void encode() {
    reserve(dataCount + parityCount);
    for (int tag = 0; tag < dataCount; tag++) {
      Arrays.fill(shards[tag], lengths[tag], BlockCode.padded(longest), (byte) 0);
    }
    for (int i = 0; i < parityCount; i++) {
      shards[dataCount + i] = transmitter.takeShard();
    }
    transmitter.code.encode(shards, dataCount, parityCount, longest);
  }

  private void reserve(int packets) {
    if (packets > shards.length) {
      shards = Arrays.copyOf(shards, Math.max(packets, 2 * shards.length));
      lengths = Arrays.copyOf(lengths, shards.length);
    }
  }

  private void send(int tag, int length, long now) {
    Header header = transmitter.header;
    header.parity = tag >= dataCount;
    header.flow = flow;
    header.block = number;
    header.tag = tag;
    header.dataCount = dataCount;
    header.parityCount = parityCount;
    if (tag == 0) {
      sealer.beginBlock(now);
    }
    transmitter.send(carrier, sealer, shards[tag], length, now);
  }
}
