package io.anyorder.cli.internal.options;

import io.anyorder.cli.internal.values.Converters;
import io.anyorder.receiver.internal.files.FolderOptions;
import java.nio.file.Path;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options for how {@code receive --out} stores files. */
public final class FolderStoreOptions {
  @Option(
      names = "--overwrite",
      description = "Replace existing files instead of numbering new ones.")
  private boolean overwrite;

  @Option(names = "--skip-same", description = "Skip a file if an identical one already exists.")
  private boolean skipSame;

  @Option(
      names = "--keep",
      paramLabel = "SIZE",
      converter = Converters.SizeOrZero.class,
      description =
          "Disk space for partial files, which a later send can complete (default: 1GiB).")
  private long keep = FolderOptions.DEFAULTS.keepBytes();

  @Option(
      names = "--keep-for",
      paramLabel = "DURATION",
      description = "How long partial files are kept (default: 7d).")
  private Duration keepFor = FolderOptions.DEFAULTS.keepFor();

  @Option(
      names = "--missing",
      paramLabel = "FILE",
      description = "List the missing files and bytes in FILE, for resend or send --only.")
  private @Nullable Path missing;

  void inheritMissingList(FolderStoreOptions top, String channel) {
    missing = missing != null ? missing : top.toOptionsOf(channel).missingList();
  }

  /** The options of a channel below this folder. Its list is FILE.NAME. */
  FolderOptions toOptionsOf(String channel) {
    Path list =
        missing == null ? null : missing.resolveSibling(missing.getFileName() + "." + channel);
    return new FolderOptions(overwrite, skipSame, keep, keepFor, list);
  }

  FolderOptions toOptions() {
    return new FolderOptions(overwrite, skipSame, keep, keepFor, missing);
  }
}
