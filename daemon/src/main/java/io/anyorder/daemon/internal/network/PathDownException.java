package io.anyorder.daemon.internal.network;

import java.io.IOException;

/** A packet did not leave, for a reason that the operator has already been told. */
public final class PathDownException extends IOException {
  private static final long serialVersionUID = 1;

  PathDownException(String problem) {
    super(problem);
  }

  /** There may be one for each packet. */
  @Override
  public synchronized Throwable fillInStackTrace() {
    return this;
  }
}
