package io.anyorder.cli.internal.process;

import io.anyorder.transport.internal.report.Text;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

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
  private final String setting;

  private Failure(int status, String message, String setting, @Nullable IOException cause) {
    super(message, cause);
    this.setting = setting;
    this.status = status;
  }

  public static Failure failed(String message) {
    return new Failure(FAILED, message, "", null);
  }

  public static Failure wrongCall(String message) {
    return new Failure(WRONG_CALL, message, "", null);
  }

  /** The address or the file that a setting names cannot be used. */
  public static Failure unusable(String setting, IOException cause) {
    return new Failure(FAILED, Text.reason(cause), setting, cause);
  }

  /** The name of the setting at fault, or an empty string. */
  public String setting() {
    return setting;
  }

  public int status() {
    return status;
  }
}
