package io.anyorder.sender.internal.files;

/**
 * How many times files are sent, and whether they are compressed.
 *
 * @param confirm whether to ask the receiver afterwards what is missing, and send that again
 */
public record Repeats(long passes, boolean confirm, boolean compress) {
  public static final long FOREVER = Long.MAX_VALUE;
}
