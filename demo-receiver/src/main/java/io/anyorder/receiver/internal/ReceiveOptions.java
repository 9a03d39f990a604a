package io.anyorder.receiver.internal;

import io.anyorder.protocol.internal.receive.ReceiverSettings;
import io.anyorder.transport.internal.socket.Multicast;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What a receive daemon is to do.
 *
 * @param outputs by channel. The empty name is for flows without one. If that is a folder, any
 *     other channel goes to a folder of its name below it
 * @param memory the cap on the read-ahead, the codec's buffers and the output's queue together
 * @param once whether to take only the first sender, and end with it
 * @param stateFolder where flows are remembered across a restart; null for nowhere
 */
public record ReceiveOptions(
    List<InetSocketAddress> listen,
    Multicast multicast,
    Map<String, OutputSettings> outputs,
    ReceiverSettings codec,
    long memory,
    boolean once,
    @Nullable Path stateFolder) {

  boolean hasNamedChannels() {
    return outputs.keySet().stream().anyMatch(name -> !name.isEmpty());
  }
}
