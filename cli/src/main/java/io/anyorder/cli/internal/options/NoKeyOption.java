package io.anyorder.cli.internal.options;

import io.anyorder.protocol.CipherSuite;
import io.anyorder.protocol.InvalidSettingException;
import io.anyorder.service.Link;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The {@code --no-key} option. */
public final class NoKeyOption {
  @Option(
      names = "--no-key",
      description = "Allow a link beyond loopback without --key. Anyone can read and send data.")
  private boolean noKey;

  /** Begins the description of a link. */
  public Link toLink(boolean hasKey, @Nullable CipherSuite cipher) {
    if (!hasKey && cipher != null) {
      throw InvalidSettingException.of(
          "cipher", "{cipher} needs {key}; without one nothing is encrypted");
    }
    Link link = cipher == null ? new Link() : new Link().cipher(cipher);
    return noKey ? link.noKey() : link;
  }
}
