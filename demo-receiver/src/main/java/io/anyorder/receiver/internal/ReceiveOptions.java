package io.anyorder.receiver.internal;

import io.anyorder.common.internal.status.Events;
import io.anyorder.protocol.internal.receive.ReceiverSettings;
import io.anyorder.transport.internal.socket.Multicast;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a receive daemon is to do.
 *
 * @param memory the cap on the read-ahead, the codec's buffers and the output's queue together
 * @param events takes what happens, for --events and --run
 * @param stateFolder where flows are remembered across a restart; null for nowhere
 * @param timeout how long to go on without a valid packet; null for ever
 */
public record ReceiveOptions(
    List<InetSocketAddress> listen,
    Multicast multicast,
    Targets targets,
    ReceiverSettings codec,
    long memory,
    boolean once,
    @Nullable Duration timeout,
    Events events,
    @Nullable Path stateFolder) {}
