package io.anyorder.sender.internal.files;

/**
 * How many times files are sent, and whether they are compressed.
 *
 * @param confirm whether it is a failure if the receiver does not confirm them
 */
public record Repeats(long passes, boolean confirm, boolean compress) {
  public static final long FOREVER = Long.MAX_VALUE;
}
