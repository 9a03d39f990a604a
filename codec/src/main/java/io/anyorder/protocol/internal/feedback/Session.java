package io.anyorder.protocol.internal.feedback;

import java.util.concurrent.TimeUnit;

/** What a sender's latest ping has told a receiver. All paths of that sender share it. */
public final class Session {
  final long id;

  /** The addresses that its pings have come from, and that are still known. */
  private int callers;

  private int serial = -1;
  private long patience;
  private boolean isOpen;

  Session(long id) {
    this.id = id;
  }

  /** How long a gap may be held for a resend after the sender's last packet. */
  public long patienceNanos() {
    return patience;
  }

  void addCaller() {
    callers++;
  }

  /** Returns whether it was the last. */
  boolean removeCaller() {
    return --callers == 0;
  }

  boolean isOpen() {
    return isOpen;
  }

  /** Returns false for a ping that is late or replayed, which changes nothing. */
  boolean update(int pingSerial, Ping ping) {
    if (pingSerial - serial <= 0) {
      return false;
    }
    serial = pingSerial;
    isOpen = !ping.isLast();
    patience = isOpen ? TimeUnit.SECONDS.toNanos(ping.patienceSeconds()) : 0;
    return true;
  }
}
