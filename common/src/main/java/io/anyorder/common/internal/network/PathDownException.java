package io.anyorder.common.internal.network;

import java.io.IOException;

/** A packet was not sent because its path is down. The operator has already been warned. */
public final class PathDownException extends IOException {
  private static final long serialVersionUID = 1;

  PathDownException(String problem) {
    super(problem);
  }

  /** Skips the stack trace, since one of these may be created for every packet. */
  @Override
  public synchronized Throwable fillInStackTrace() {
    return this;
  }
}
