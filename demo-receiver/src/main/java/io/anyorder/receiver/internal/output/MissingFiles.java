package io.anyorder.receiver.internal.output;

import java.util.List;

/**
 * What a folder's ledger holds as missing.
 *
 * @param inThisRun those of them that were lost in this run
 * @param list the text of the missing list, which any thread may read
 */
public record MissingFiles(
    long count, long inThisRun, List<String> firstNames, Iterable<byte[]> list) {
  public static final int MAX_NAMES = 50;
}
