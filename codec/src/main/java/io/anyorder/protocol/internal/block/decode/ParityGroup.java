package io.anyorder.protocol.internal.block.decode;

/** The parity packets of a block that agree on its shape. Packets are indexed by tag - k. */
record ParityGroup(int dataCount, int parityCount, int length, TagTable symbols) {
  static long key(int dataCount, int parityCount, int length) {
    return (long) dataCount << 40 | (long) parityCount << 20 | length;
  }

  long key() {
    return key(dataCount, parityCount, length);
  }

  int packets() {
    return dataCount + parityCount;
  }
}
