package io.anyorder.status;

import java.io.IOException;
import java.net.SocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * Something that happened in a service. Later releases may add kinds. A reason or a detail is a
 * phrase for people, and may change.
 */
public interface Event {
  /** The channel that it concerns, or an empty string. */
  default String channel() {
    return "";
  }

  /** An input takes connections or datagrams at this address. */
  record Listening(String channel, SocketAddress address) implements Event {}

  /** A file has left this host. With confirmation, the receiver may still ask for parts of it. */
  record FileSent(String channel, SentName name, long size, boolean isResent) implements Event {}

  /** A file was not sent, and will not be unless it changes. */
  record FileSkipped(String channel, SentName name, String reason) implements Event {}

  /**
   * A file is verified, has its name, and is synced to disk.
   *
   * @param isRenamed whether its name was taken, so that {@code path} ends in a number
   */
  record FileArrived(
      String channel, SentName name, Path path, long size, String sha256, boolean isRenamed)
      implements Event {}

  /**
   * A file was lost. A later send may still deliver it.
   *
   * @param path where it would have been; null if its name is unsafe
   */
  record FileLost(String channel, SentName name, @Nullable Path path, String reason)
      implements Event {}

  /**
   * Anything else was lost, including files whose names have not come.
   *
   * @param count how many were lost, or 0 if that is not known
   * @param unit what they are, such as "line"
   */
  record DataLost(String channel, Problem problem, long count, String unit, String reason)
      implements Event {}

  /**
   * A mirror's copy has been checked, and stands otherwise than before.
   *
   * @param run the time of the sender's latest run that changed the tree
   * @param problem why the copy does not equal that run; null if it does
   */
  record MirrorChecked(String channel, SentName name, Instant run, @Nullable String problem)
      implements Event {}

  /** A channel's input or output has stopped for good. */
  record Failed(String channel, IOException cause) implements Event {}

  /**
   * The far end is heard.
   *
   * @param outage how long it had been silent; zero if it is heard for the first time
   */
  record LinkUp(Duration outage) implements Event {}

  /** The far end has fallen silent. */
  record LinkDown() implements Event {}

  /**
   * A path of a tunnel has begun or ceased to work.
   *
   * @param path its number, from 1
   * @param name its addresses
   * @param key the name of the session's key, or "none"
   */
  record PathChanged(int path, String name, String key, boolean isUp) implements Event {}

  /**
   * A tunnel's client has found what its paths carry, or found that this has changed.
   *
   * @param bytes the longest datagram that fits one packet on each path that is up
   */
  record DatagramLimit(int bytes) implements Event {}

  /** Something that the operator should act on. The network may cause one for each packet. */
  record Warning(String channel, Problem problem, String detail) implements Event {}

  /** Something that needs no action. */
  record Info(String channel, String detail) implements Event {}
}
