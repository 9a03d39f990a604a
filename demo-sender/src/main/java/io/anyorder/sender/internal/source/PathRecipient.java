package io.anyorder.sender.internal.source;

import io.anyorder.common.internal.network.OutboundLink;
import io.anyorder.common.internal.network.OutboundPath;
import io.anyorder.common.internal.status.Notices;
import io.anyorder.common.internal.status.Throttle;
import io.anyorder.netty.internal.PacketBatcher;
import io.anyorder.transport.internal.report.Text;
import java.net.InetSocketAddress;
import java.util.HashSet;
import java.util.List;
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
  private final Throttle warnings;

  private PathRecipient(
      OutboundLink link, OutboundPath path, Set<OutboundPath> failing, Notices notices) {
    this.link = link;
    this.path = path;
    this.failing = failing;
    warnings = new Throttle(notices::warn, 1);
  }

  static List<PathRecipient> allOf(OutboundLink link, Notices notices) {
    Set<OutboundPath> failing = new HashSet<>();
    return link.paths().stream()
        .map(path -> new PathRecipient(link, path, failing, notices))
        .toList();
  }

  @Override
  public InetSocketAddress address() {
    return path.address();
  }

  @Override
  public @Nullable Throwable refusal() {
    return path.refusal();
  }

  @Override
  public @Nullable Throwable written(int packets, int bytes, @Nullable Throwable error) {
    Throwable failure = path.written(packets, bytes, error);
    if (failure == null) {
      failing.remove(path);
      return null;
    }
    failing.add(path);
    // With one path the message itself fails, and its writer warns.
    if (link.paths().size() > 1 && !path.isDown()) {
      warnings.warn(() -> "cannot send to " + path + ": " + Text.reason(failure) + "; carrying on");
    }
    return link.survivesLossOf(failing.size()) ? null : failure;
  }
}
