package io.anyorder.protocol;

/** When a received message is passed on. */
public enum Delivery {
  /** When its blocks are decoded and verified, in sending order. */
  ORDERED,

  /** When its blocks are decoded and verified, without waiting for earlier messages. */
  UNORDERED,

  /**
   * As soon as its own packets pass their checksum; lost messages follow when they are repaired.
   * This gives up the guarantee against wrong packets with valid checksums. A sender with this
   * setting sends each message when it is flushed, instead of waiting to fill the packet.
   */
  EAGER
}
