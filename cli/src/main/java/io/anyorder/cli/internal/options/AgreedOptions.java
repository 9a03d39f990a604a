package io.anyorder.cli.internal.options;

import io.anyorder.multiset.MultisetCode;
import io.anyorder.protocol.CipherSuite;
import io.anyorder.protocol.InvalidSettingException;
import io.anyorder.service.Link;
import io.anyorder.transport.internal.report.Text;
import java.nio.file.Path;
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

  @Mixin private NoKeyOption noKey;

  @Option(
      names = "--code",
      paramLabel = "SPEC",
      description = "For experiments: send each symbol of this multiset code as a datagram.")
  private @Nullable String spec;

  public boolean hasKey() {
    return keyFile != null;
  }

  /** Begins the description of a link. */
  public Link toLink(Invocation invocation, @Nullable CipherSuite cipher) {
    Link link = noKey.toLink(hasKey(), cipher);
    if (keyFile != null) {
      link.key(invocation.readKey(keyFile));
    }
    try {
      return spec == null ? link : link.code(MultisetCode.parse(spec));
    } catch (IllegalArgumentException e) {
      throw InvalidSettingException.of("code", "%s", Text.reason(e));
    }
  }
}
