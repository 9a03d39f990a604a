package io.anyorder.common.internal.status;

/**
 * The progress of a transfer, in bytes of content.
 *
 * @param total the final value of {@code done}, or {@link #UNKNOWN}
 */
public record Progress(long done, long total) {
  public static final long UNKNOWN = -1;
}
