package io.anyorder.cli.internal.options;

import io.anyorder.multiset.MultisetCode;
import io.anyorder.protocol.SharedKey;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The mixin for the only options on which the two ends must agree. */
public final class AgreedOptions {
  @Mixin private KeyOption key;

  @Option(
      names = "--code",
      paramLabel = "SPEC",
      description = "For study: one datagram for each symbol of this multiset code.")
  private @Nullable String spec;

  public @Nullable MultisetCode code() {
    return spec == null ? null : MultisetCode.parse(spec);
  }

  public @Nullable SharedKey key() {
    return key.read();
  }
}
