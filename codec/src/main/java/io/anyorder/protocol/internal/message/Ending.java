package io.anyorder.protocol.internal.message;

/** How a flow ended. A receiver reports the first two, and a daemon adds the others. */
public enum Ending {
  COMPLETE("it is whole"),
  CUT_OFF("the sender fell silent"),
  STOPPED("the receiver was stopped"),
  GAP("data never came"),
  SENDER_STOPPED("the sender was stopped"),
  RESET_BY_CLIENT("its client reset it");

  private final String description;

  Ending(String description) {
    this.description = description;
  }

  public String describe() {
    return description;
  }
}
