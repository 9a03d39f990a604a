package io.anyorder.cli.internal.options;

import io.anyorder.cli.internal.process.Failure;
import io.anyorder.transport.internal.socket.Multicast;
import java.net.InetSocketAddress;
import java.net.SocketException;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** The options for multicast groups. */
public final class MulticastOptions {
  @Spec(Spec.Target.MIXEE)
  private CommandSpec spec;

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

  /** An option without effect on these addresses is an error if typed, and ignored otherwise. */
  public Multicast toSettings(List<InetSocketAddress> listened, List<InetSocketAddress> sentTo)
      throws SocketException {
    boolean sends = sentTo.stream().anyMatch(Multicast::isGroup);
    boolean usesGroup = sends || listened.stream().anyMatch(Multicast::isGroup);
    if (device != null && !usesGroup && Environment.isTyped(spec, "--interface")) {
      throw Failure.wrongCall(
          "--interface applies only to a multicast group, such as 239.1.2.3:9000");
    } else if (ttl != null && !sends && Environment.isTyped(spec, "--ttl")) {
      throw Failure.wrongCall(
          "--ttl applies only to a multicast group that is sent to, such as 239.1.2.3:9000");
    }
    return Multicast.on(
        usesGroup ? device : null, sends && ttl != null ? ttl : Multicast.DEFAULT_TTL);
  }
}
