package io.anyorder.cli.internal.options;

import io.anyorder.cli.internal.process.Failure;
import io.anyorder.multiset.MultisetCode;
import io.anyorder.protocol.SharedKey;
import io.anyorder.transport.internal.report.Text;
import java.io.IOException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The mixin for the only options on which the two ends must agree. */
public final class AgreedOptions {
  @Option(
      names = "--key",
      paramLabel = "FILE",
      description = "Encrypt and authenticate every packet with the key that keygen wrote.")
  private @Nullable Path file;

  @Option(
      names = "--code",
      paramLabel = "SPEC",
      description = "For study: one datagram for each symbol of this multiset code.")
  private @Nullable String spec;

  public @Nullable MultisetCode code() {
    return spec == null ? null : MultisetCode.parse(spec);
  }

  public @Nullable SharedKey key() {
    try {
      return file == null ? null : SharedKey.read(file);
    } catch (IOException e) {
      throw Failure.wrongCall(
          "cannot read the key " + file + ": " + Text.reason(e) + "; make one with keygen");
    }
  }
}
