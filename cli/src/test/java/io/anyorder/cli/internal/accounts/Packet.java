package io.anyorder.cli.internal.accounts;

import java.util.List;

/** A message of a flow. {@code number} counts the data messages before it. */
record Packet(long flow, long number, long step, Body body) {
  sealed interface Body {}

  /** {@code listed} are the sends that the manifest names. */
  @SuppressWarnings("ArrayRecordComponent") // Never compared, and never changed.
  record Control(byte[] manifest, List<Truth.Send> listed) implements Body {}

  record Data(long index, Truth.Send send, boolean isRepeat) implements Body {}

  record End() implements Body {}
}
