package io.anyorder.cli.internal.options;

import io.anyorder.cli.internal.process.Failure;
import io.anyorder.sender.internal.dropfolder.WatchSettings;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.PatternSyntaxException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options of a drop folder. */
public final class WatchOptions {
  @Option(
      names = "--settle",
      paramLabel = "DURATION",
      description =
          "With --watch: send a file when it has not changed for this long (default: 2s, or 30s if its writer cannot be seen).")
  private @Nullable Duration settle;

  @Option(
      names = "--ignore",
      paramLabel = "GLOB",
      description = "With --watch: leave files and folders with such a name alone. It may repeat.")
  private List<String> ignored = new ArrayList<>();

  @Option(
      names = "--keep-sent",
      paramLabel = "DURATION",
      description = "With --watch: delete files from .sent after this long (default: never).")
  private @Nullable Duration keepSent;

  public WatchSettings toSettings(Path folder) {
    try {
      return new WatchSettings(
          folder,
          settle,
          ignored.stream()
              .map(glob -> folder.getFileSystem().getPathMatcher("glob:" + glob))
              .toList(),
          keepSent);
    } catch (PatternSyntaxException e) {
      throw Failure.wrongCall("--ignore '" + e.getPattern() + "': " + e.getDescription());
    }
  }
}
