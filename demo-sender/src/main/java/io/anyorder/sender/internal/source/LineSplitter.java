package io.anyorder.sender.internal.source;

/**
 * Finds the ends of lines in bytes of any encoding. A line ends with LF. Until an LF has been seen,
 * a lone CR ends one too; a CR before NUL does not, since that is CRLF in UTF-16.
 */
final class LineSplitter {
  private boolean sawLineFeed;
  private boolean afterReturn;

  /** The index after the next line's end, or -1 if it does not end in these bytes. */
  int nextEnd(byte[] bytes, int from) {
    for (int at = from; at < bytes.length; at++) {
      byte next = bytes[at];
      boolean loneReturn = afterReturn && next != 0;
      afterReturn = false;
      if (next == '\n') {
        sawLineFeed = true;
        return at + 1;
      } else if (loneReturn) {
        return at;
      }
      afterReturn = next == '\r' && !sawLineFeed;
    }
    return -1;
  }
}
