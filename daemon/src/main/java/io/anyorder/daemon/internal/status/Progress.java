package io.anyorder.daemon.internal.status;

/**
 * How far a transfer has come, in bytes of content.
 *
 * @param total what {@code done} will reach, or {@link #UNKNOWN}
 */
public record Progress(long done, long total) {
  public static final long UNKNOWN = -1;
}
