package io.anyorder.tunnel.internal.session;

import io.anyorder.protocol.internal.runtime.Route;
import java.net.InetAddress;
import java.util.Optional;
import java.util.Set;

/** One way from a client to its server. */
public interface Uplink extends Route {
  /** The IP addresses that it may send from, and the one that it sends to. */
  record Ends(Set<InetAddress> local, InetAddress remote) {
    /** A further local address alone changes nothing. */
    boolean hasMovedFrom(Ends before) {
      return !remote.equals(before.remote) || !local.containsAll(before.local);
    }
  }

  default String name() {
    return "the server";
  }

  /** Whether it carries only probes while another works. */
  default boolean isStandby() {
    return false;
  }

  /** Takes a new socket, and so a new source port, since nothing has been answered for a while. */
  default void reopen() {}

  /** Its present addresses, if they are known. */
  default Optional<Ends> ends() {
    return Optional.empty();
  }

  /** The sysctl of its interface, if a strict reverse-path filter may be dropping the replies. */
  default Optional<String> strictFilter() {
    return Optional.empty();
  }
}
