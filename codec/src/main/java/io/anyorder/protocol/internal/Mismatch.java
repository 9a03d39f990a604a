package io.anyorder.protocol.internal;

/** A way in which a sender's settings keep its packets from being read at all. */
public enum Mismatch {
  NO_KEY_HERE("its packets are encrypted, and this receiver has no key"),
  NO_KEY_THERE("its packets are not encrypted, and this receiver has a key"),
  WRONG_KEY("its packets fail authentication, so it has the wrong key"),
  TOO_OLD("its flow is older than one that had to be forgotten: a replay, or its clock is behind");

  private final String description;

  Mismatch(String description) {
    this.description = description;
  }

  /** Completes "ignoring SENDER: ". */
  public String description() {
    return description;
  }
}
