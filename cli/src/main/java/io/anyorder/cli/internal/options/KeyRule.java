package io.anyorder.cli.internal.options;

import io.anyorder.cli.internal.process.Failure;
import io.anyorder.cli.internal.values.HostPort;
import io.anyorder.protocol.SharedKey;
import io.anyorder.transport.internal.report.Text;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import picocli.CommandLine.Option;

/** The rule that a link beyond loopback needs {@code --key}, or else {@code --no-key}. */
public final class KeyRule {
  @Option(
      names = "--no-key",
      description = "Allow a link beyond loopback without --key. Anyone can read and send data.")
  private boolean noKey;

  /** Checks the link's addresses, which {@code option} gave. */
  public void check(boolean hasKey, String option, List<HostPort> link) {
    if (hasKey && noKey) {
      throw Failure.wrongCall("--key and --no-key do not go together; remove one");
    }
    for (HostPort address : link) {
      if (!hasKey && !noKey && !address.isLoopback()) {
        throw Failure.wrongCall(
            ("%s %s is open to other hosts; give both ends --key FILE, made by 'anyorder keygen"
                    + " FILE', or give --no-key to let anyone on the network read and send data")
                .formatted(option, address));
      }
    }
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
