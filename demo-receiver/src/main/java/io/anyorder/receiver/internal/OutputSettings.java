package io.anyorder.receiver.internal;

import io.anyorder.common.internal.network.Destination;
import io.anyorder.receiver.internal.output.FolderOptions;
import java.io.OutputStream;
import java.net.SocketAddress;
import java.nio.file.Path;
import java.util.function.Supplier;

/** Where a receive daemon delivers one channel. */
public sealed interface OutputSettings {
  /** Files below a folder. */
  record Folder(Path folder, FolderOptions options) implements OutputSettings {}

  /** Everything to one stream, which the caller closes. */
  record Stream(OutputStream out) implements OutputSettings {}

  /** Each message as a datagram, as soon as it is verified. The caller closes the destination. */
  record Datagrams(Destination destination) implements OutputSettings {}

  /** A TCP or Unix socket to which each byte stream gets a connection of its own. */
  record Connections(Supplier<SocketAddress> address) implements OutputSettings {}
}
