package io.anyorder.cli.internal.options;

import io.anyorder.cli.internal.values.HostPort;
import io.anyorder.multiset.MultisetCode;
import io.anyorder.protocol.SharedKey;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The only options that must be the same at both ends. */
public final class AgreedOptions {
  @Option(
      names = "--key",
      paramLabel = "FILE",
      description = "Encrypt and authenticate every packet with this key file, made by keygen.")
  private @Nullable Path keyFile;

  @Mixin private KeyRule keyRule;

  @Option(
      names = "--code",
      paramLabel = "SPEC",
      description = "For experiments: send each symbol of this multiset code as a datagram.")
  private @Nullable String spec;

  public @Nullable MultisetCode code() {
    return spec == null ? null : MultisetCode.parse(spec);
  }

  /** The key for a link with these addresses, which {@code option} gave. */
  public @Nullable SharedKey key(String option, List<HostPort> link) {
    keyRule.check(keyFile != null, option, link);
    return keyFile == null ? null : KeyRule.read(keyFile);
  }
}
