package io.anyorder.cli.internal.options;

import io.anyorder.multiset.MultisetCode;
import io.anyorder.protocol.SharedKey;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The only options that must be the same at both ends. */
public final class AgreedOptions {
  @Mixin private KeyOption key;

  @Option(
      names = "--code",
      paramLabel = "SPEC",
      description = "For experiments: send each symbol of this multiset code as a datagram.")
  private @Nullable String spec;

  public @Nullable MultisetCode code() {
    return spec == null ? null : MultisetCode.parse(spec);
  }

  public @Nullable SharedKey key() {
    return key.read();
  }
}
