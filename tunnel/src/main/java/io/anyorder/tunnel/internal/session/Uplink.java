package io.anyorder.tunnel.internal.session;

import io.anyorder.protocol.internal.runtime.Route;

/** One way from a client to its server. */
public interface Uplink extends Route {
  default String name() {
    return "the server";
  }

  /** Whether it carries only probes while another works. */
  default boolean isStandby() {
    return false;
  }

  /** Takes a new socket, and so a new source port, since nothing has been answered for a while. */
  default void reopen() {}
}
