package io.anyorder.cli.internal.process;

/**
 * An expected failure, which ends a command with one line and no stack trace. The line names the
 * cause and the fix.
 */
public final class Failure extends RuntimeException {
  /** The exit status when data was lost or I/O failed. */
  public static final int FAILED = 1;

  /** The exit status of a usage error. */
  public static final int WRONG_CALL = 2;

  private static final long serialVersionUID = 1;

  private final int status;

  private Failure(int status, String message) {
    super(message);
    this.status = status;
  }

  public static Failure failed(String message) {
    return new Failure(FAILED, message);
  }

  public static Failure wrongCall(String message) {
    return new Failure(WRONG_CALL, message);
  }

  public int status() {
    return status;
  }
}
