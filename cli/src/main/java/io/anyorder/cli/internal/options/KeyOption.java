package io.anyorder.cli.internal.options;

import io.anyorder.cli.internal.process.Failure;
import io.anyorder.protocol.SharedKey;
import io.anyorder.transport.internal.report.Text;
import java.io.IOException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The {@code --key} option. */
public final class KeyOption {
  @Option(
      names = "--key",
      paramLabel = "FILE",
      description = "Encrypt and authenticate every packet with this key file, made by keygen.")
  private @Nullable Path file;

  public @Nullable SharedKey read() {
    return file == null ? null : read(file);
  }

  public static SharedKey read(Path file) {
    try {
      return SharedKey.read(file);
    } catch (IOException e) {
      throw Failure.wrongCall(
          "cannot read the key " + file + ": " + Text.reason(e) + "; make one with keygen");
    }
  }
}
