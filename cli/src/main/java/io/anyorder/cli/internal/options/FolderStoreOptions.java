package io.anyorder.cli.internal.options;

import io.anyorder.receiver.internal.files.FolderOptions;
import java.nio.file.Path;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The mixin for how {@code receive --out} stores files. */
public final class FolderStoreOptions {
  @Option(
      names = "--overwrite",
      description = "Replace existing files instead of numbering new ones.")
  private boolean overwrite;

  @Option(names = "--skip-same", description = "Drop a file that is there already, byte for byte.")
  private boolean skipSame;

  @Option(
      names = "--keep",
      paramLabel = "SIZE",
      converter = Converters.SizeOrZero.class,
      description = "The cap on unfinished files kept for a later send (default: 1GiB).")
  private long keep = FolderOptions.DEFAULTS.keepBytes();

  @Option(
      names = "--keep-for",
      paramLabel = "DURATION",
      description = "How long they are kept (default: 7d).")
  private Duration keepFor = FolderOptions.DEFAULTS.keepFor();

  @Option(
      names = "--missing",
      paramLabel = "FILE",
      description = "List the missing files and bytes in FILE, for send --only.")
  private @Nullable Path missing;

  public boolean listsMissing() {
    return missing != null;
  }

  public FolderOptions toOptions() {
    return new FolderOptions(overwrite, skipSame, keep, keepFor, missing);
  }
}
