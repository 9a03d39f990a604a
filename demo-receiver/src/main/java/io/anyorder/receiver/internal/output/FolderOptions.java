package io.anyorder.receiver.internal.output;

import java.nio.file.Path;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * How files are stored.
 *
 * @param skipSame whether a file that is already there, byte for byte, is left at that
 * @param mirrors whether a mirror may replace and delete files in its copy
 * @param keepBytes the cap on unfinished files that no flow is working on
 * @param missingList where to list what is missing; null for nowhere
 */
public record FolderOptions(
    boolean overwrite,
    boolean skipSame,
    boolean mirrors,
    long keepBytes,
    Duration keepFor,
    @Nullable Path missingList) {
  /** They suit a small disk, and a list that is carried back within the week. */
  public static final FolderOptions DEFAULTS =
      new FolderOptions(false, false, false, 1L << 30, Duration.ofDays(7), null);

  /** The options of a channel below this folder. Its missing list is FILE.NAME. */
  public FolderOptions forChannel(String name) {
    Path list =
        missingList == null
            ? null
            : missingList.resolveSibling(missingList.getFileName() + "." + name);
    return new FolderOptions(overwrite, skipSame, mirrors, keepBytes, keepFor, list);
  }
}
