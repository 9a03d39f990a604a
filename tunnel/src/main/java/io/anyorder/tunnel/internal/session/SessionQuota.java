package io.anyorder.tunnel.internal.session;

import java.util.HashMap;
import java.util.Map;

/**
 * Shares a server's sessions among its keys. Half of them are reserved, evenly, and the rest go to
 * whoever asks first. Each key has at least one, even if that makes more in all.
 */
final class SessionQuota {
  private final int reserved;
  private final Map<TunnelKey, Integer> held = new HashMap<>();
  private int unreserved;

  SessionQuota(int sessions, int keys) {
    reserved = Math.max(1, sessions / 2 / keys);
    unreserved = Math.max(0, sessions - keys * reserved);
  }

  int heldBy(TunnelKey key) {
    return held.getOrDefault(key, 0);
  }

  boolean hasRoomFor(TunnelKey key) {
    return heldBy(key) < reserved || unreserved > 0;
  }

  void take(TunnelKey key) {
    if (held.merge(key, 1, Integer::sum) > reserved) {
      unreserved--;
    }
  }

  void release(TunnelKey key) {
    if (held.merge(key, -1, Integer::sum) >= reserved) {
      unreserved++;
    }
  }
}
