package io.anyorder.status;

/**
 * A file's relative name as it is sent, with '/' between the parts. It comes from the far end, so
 * its {@code toString()} escapes what could harm a terminal or a log.
 */
public interface SentName {
  /** The exact bytes, which need not be UTF-8. */
  byte[] bytes();

  /** The bytes as UTF-8. */
  String text();
}
