package io.anyorder.tunnel.internal.session;

import io.anyorder.protocol.SharedKey;
import io.anyorder.protocol.internal.runtime.Counters;
import org.jspecify.annotations.Nullable;

/** One of the keys that an end accepts, and the traffic under it. */
public final class TunnelKey {
  public final String name;

  /** A part of the context's counters. */
  public final Counters counters;

  final Secrets secrets;

  TunnelKey(String name, @Nullable SharedKey key, Counters counters) {
    this.name = name;
    this.counters = counters;
    secrets = new Secrets(key);
  }
}
