package io.anyorder.protocol;

/** When a received message is delivered to the application. */
public enum Delivery {
  /** When its blocks are decoded and verified, in sending order. */
  ORDERED,

  /** When its blocks are decoded and verified, without waiting for earlier messages. */
  UNORDERED,

  /**
   * As soon as its own packets pass their checksum; lost messages follow when they are repaired.
   * With neither a key nor the window code, a wrong packet with a valid checksum can then be
   * delivered. A sender with this setting sends each message when it is flushed, instead of waiting
   * to fill the packet.
   */
  EAGER
}
