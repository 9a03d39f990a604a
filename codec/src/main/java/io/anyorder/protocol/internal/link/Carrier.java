package io.anyorder.protocol.internal.link;

/** Takes one flow's finished packets to the wire: each as a datagram, or each as many. */
public interface Carrier {
  /** Sends the packet's first datagram. The array is reused as soon as this returns. */
  void carry(byte[] packet, int length, long now);

  /** Whether the last packet has datagrams still to go. */
  default boolean isBusy() {
    return false;
  }

  default void sendNext(long now) {
    throw new IllegalStateException("nothing to send");
  }
}
