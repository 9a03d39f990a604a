package io.anyorder.protocol.internal.wire;

import io.anyorder.fec.Planner;
import io.anyorder.fec.internal.gf256.ReedSolomon;

/** The sizes that the wire format allows. */
public final class Limits {
  public static final int MAX_MESSAGE_SIZE = 16 << 20;

  /** Counts data and parity packets. */
  public static final int MAX_BLOCK_PACKETS = Planner.MAX_PACKETS;

  /** The named channels of one daemon. Each has threads and files of its own. */
  public static final int MAX_CHANNELS = 128;

  public static final int MIN_MTU = 256;
  public static final int MAX_MTU = 65_535;

  /** The IPv6 and UDP headers. IPv4's are smaller, so one packet size suits both. */
  public static final int IP_OVERHEAD = 48;

  /** What the least MTU of IPv6 leaves for UDP's payload. */
  public static final int BASE_PAYLOAD = 1280 - IP_OVERHEAD;

  private Limits() {}

  /** A long block is coded in GF(2^16), so the length of its symbols is even. */
  public static boolean isLongBlock(int packets) {
    return packets > ReedSolomon.MAX_SHARDS;
  }
}
