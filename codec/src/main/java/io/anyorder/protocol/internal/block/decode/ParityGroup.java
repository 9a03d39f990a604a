package io.anyorder.protocol.internal.block.decode;

/** A block's parity packets that claim the same k, m and length, indexed by tag - k. */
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
