package io.anyorder.protocol.internal.outage;

import io.anyorder.protocol.internal.runtime.Allowance;
import io.anyorder.protocol.internal.runtime.ObjectPool;

/** The memory for outage parity that all flows of one sender share. */
public final class GroupMemory {
  /** The most groups that one flow's default outage parity has. */
  private static final int MAX_SPARE = 256;

  /** Flows that share the link each lose less in an outage, so fewer groups repair it. */
  final Allowance openGroups = new Allowance(1 << 20, 48 << 20);

  final ObjectPool<OutageGroup> spares = new ObjectPool<>(MAX_SPARE);
}
