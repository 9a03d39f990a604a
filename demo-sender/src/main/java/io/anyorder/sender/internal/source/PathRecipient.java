package io.anyorder.sender.internal.source;

import io.anyorder.common.internal.network.OutboundLink;
import io.anyorder.common.internal.network.OutboundPath;
import io.anyorder.common.internal.status.Status;
import io.anyorder.netty.internal.PacketBatcher;
import io.anyorder.protocol.internal.runtime.Route;
import io.anyorder.status.Problem;
import io.anyorder.transport.internal.report.Text;
import io.anyorder.transport.internal.socket.Unfragmented;
import io.netty.channel.ChannelOutboundInvoker;
import java.net.InetSocketAddress;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * One destination of a send daemon. A write that fails on it fails its messages only if more paths
 * are dead than the parity is enough for.
 */
final class PathRecipient implements PacketBatcher.Recipient {
  private final OutboundLink link;
  private final OutboundPath path;
  private final Set<OutboundPath> failing;
  private final Status status;

  private PathRecipient(
      OutboundLink link, OutboundPath path, Set<OutboundPath> failing, Status status) {
    this.link = link;
    this.path = path;
    this.failing = failing;
    this.status = status;
  }

  static List<PathRecipient> allOf(OutboundLink link, Status status) {
    Set<OutboundPath> failing = new HashSet<>();
    return link.paths().stream()
        .map(path -> new PathRecipient(link, path, failing, status))
        .toList();
  }

  @Override
  public InetSocketAddress address() {
    return path.address();
  }

  @Override
  public boolean isStandby() {
    return path.isStandby();
  }

  @Override
  public ChannelOutboundInvoker socket(ChannelOutboundInvoker usual) {
    return path.hasOwnSocket() ? Objects.requireNonNullElse(path.channel(), usual) : usual;
  }

  @Override
  public void withoutFragments(Runnable write) {
    Optional.ofNullable(path.channel()).ifPresent(channel -> Unfragmented.during(channel, write));
  }

  @Override
  public Route.HostReply askHost(byte[] packet, int length) {
    return path.askHost(packet, length);
  }

  @Override
  public @Nullable Throwable refusal() {
    return path.refusal();
  }

  @Override
  public @Nullable Throwable written(int packets, int bytes, @Nullable Throwable error) {
    Throwable failure = path.written(packets, bytes, error);
    if (failure == null || path.isStandby()) {
      failing.remove(path);
      return null;
    }
    failing.add(path);
    // With one path the message itself fails, and its writer warns.
    if (link.paths().size() > 1 && !path.isDown()) {
      status.warn(
          Problem.NETWORK,
          "cannot send to " + path + ": " + Text.reason(failure) + "; carrying on");
    }
    return link.survivesLossOf(failing.size()) ? null : failure;
  }
}
