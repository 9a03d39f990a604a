package io.anyorder.protocol.internal.runtime;

/** Where the packets of one flow go. */
public interface Route {
  /** What a host has said by ICMP. */
  enum HostReply {
    /** The route cannot hear it, and has sent nothing. */
    NOT_ASKED,
    NONE,
    /** Nobody listens on that port. */
    REFUSED
  }

  /** Sends a datagram. The array is reused as soon as this returns. */
  void send(byte[] packet, int length);

  /** The same for a probe of the MTU, which must be lost rather than fragmented. */
  default void sendUnfragmented(byte[] packet, int length) {
    send(packet, length);
  }

  /**
   * Sends a datagram in such a way that a refusal by the host is heard, by now or in a later call.
   * With a length of 0 it only listens.
   */
  default HostReply askHost(byte[] packet, int length) {
    return HostReply.NOT_ASKED;
  }
}
