package io.anyorder.cli.internal.options;

import io.anyorder.cli.internal.config.Settings;
import io.anyorder.cli.internal.values.HostPort;
import io.anyorder.protocol.InvalidSettingException;
import io.anyorder.service.Link;
import java.net.UnknownHostException;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options for multicast groups. */
public final class MulticastOptions {

  @Option(
      names = "--interface",
      paramLabel = "NAME",
      description = "The network interface for multicast groups (default: chosen by the system).")
  private @Nullable String device;

  @Option(
      names = "--ttl",
      paramLabel = "N",
      description = "The hop limit of multicast packets (default: 1, the local network).")
  private @Nullable Integer ttl;

  /** An option without effect on these addresses is an error if stated, and ignored otherwise. */
  public void applyTo(Link link, List<HostPort> listened, List<HostPort> sentTo, Settings settings)
      throws UnknownHostException {
    if (settings.isStated("interface") && !hasGroup(sentTo) && !hasGroup(listened)) {
      throw InvalidSettingException.of(
          "interface", "{interface} applies only to a multicast group, such as 239.1.2.3:9000");
    } else if (settings.isStated("ttl") && !hasGroup(sentTo)) {
      throw InvalidSettingException.of(
          "ttl", "{ttl} applies only to a multicast group that is sent to, such as 239.1.2.3:9000");
    }
    Optional.ofNullable(device).ifPresent(link::multicastInterface);
    Optional.ofNullable(ttl).ifPresent(link::multicastTtl);
  }

  private static boolean hasGroup(List<HostPort> addresses) throws UnknownHostException {
    for (HostPort address : addresses) {
      if (address.resolve().getAddress().isMulticastAddress()) {
        return true;
      }
    }
    return false;
  }
}
