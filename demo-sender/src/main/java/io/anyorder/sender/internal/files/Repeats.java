package io.anyorder.sender.internal.files;

/**
 * How often files are sent.
 *
 * @param confirm whether the receiver is then asked, and sent what it lacks
 */
public record Repeats(long passes, boolean confirm) {
  public static final long FOREVER = Long.MAX_VALUE;
}
