package io.anyorder.cli.internal.options;

import io.anyorder.common.internal.status.Figures;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The {@code --config} and {@code --check} options. */
public final class ConfigOptions {
  @Option(
      names = "--config",
      paramLabel = "FILE",
      description = "Read options, and any channels, from this TOML file.")
  private @Nullable Path file;

  @Option(
      names = "--check",
      description = "Only check the options and the file, and start nothing.")
  private boolean check;

  public boolean onlyChecks() {
    return check;
  }

  public String describeChecked(int channels) {
    return (file == null ? "the options are" : file + " is")
        + " valid"
        + (channels == 0 ? "" : ", with " + Figures.count(channels, "channel"));
  }
}
