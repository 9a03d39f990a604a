package io.anyorder.receiver.internal;

import io.anyorder.protocol.internal.receive.ReceiverSettings;
import io.anyorder.transport.internal.daemon.Destination;
import io.anyorder.transport.internal.network.Egress;
import io.anyorder.transport.internal.socket.Multicast;
import java.io.OutputStream;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a receive daemon is to do.
 *
 * @param memory the cap on the spool, the codec's buffers and the output's queue together
 * @param timeout how long to go on without a valid packet; null for ever
 */
public record ReceiveOptions(
    List<InetSocketAddress> listen,
    Multicast multicast,
    Target target,
    ReceiverSettings codec,
    long memory,
    boolean once,
    @Nullable Duration timeout) {
  /** Where the data goes. */
  public sealed interface Target {}

  /** Everything to one stream. */
  public record ToStream(OutputStream out) implements Target {}

  /** Files below a folder. */
  public record ToFolder(Path folder, boolean overwrite) implements Target {}

  /** Each message as a datagram. */
  public record ToTunnel(Destination destination, Egress egress) implements Target {}
}
