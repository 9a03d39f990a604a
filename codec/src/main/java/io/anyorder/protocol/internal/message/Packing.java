package io.anyorder.protocol.internal.message;

import io.anyorder.protocol.internal.wire.Label;

/**
 * How a sender puts messages into symbols.
 *
 * @param flags the flags that every data symbol has, beside the label's
 * @param isEager whether a packet leaves as soon as no input is waiting, full or not
 * @param latencyNanos the longest that a message waits for others to share its parity
 */
public record Packing(Label label, int flags, int symbolSize, boolean isEager, long latencyNanos) {}
