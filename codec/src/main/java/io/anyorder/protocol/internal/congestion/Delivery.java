package io.anyorder.protocol.internal.congestion;

/**
 * A packet whose time of arrival is known.
 *
 * @param bytesSent all bytes that the path was given up to and including it, lost or not
 * @param arrivedAt on the receiver's clock
 */
record Delivery(long bytesSent, long sentAt, long arrivedAt) {
  /** The one-way delay, plus the offset between the clocks. */
  long delay() {
    return arrivedAt - sentAt;
  }
}
