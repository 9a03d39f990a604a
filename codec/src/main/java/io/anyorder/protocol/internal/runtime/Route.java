package io.anyorder.protocol.internal.runtime;

/** Where the packets of one flow go. */
public interface Route {
  /** Sends a datagram. The array is reused as soon as this returns. */
  void send(byte[] packet, int length);
}
