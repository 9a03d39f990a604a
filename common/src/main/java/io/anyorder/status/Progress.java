package io.anyorder.status;

/**
 * How far a transfer has got, in bytes of content.
 *
 * @param name the file's, escaped as in a missing list; or empty for all that a service transfers
 * @param total the final value of {@code done}, or {@link #UNKNOWN}
 */
public record Progress(String name, long done, long total) {
  public static final long UNKNOWN = -1;
}
