package io.anyorder.protocol.internal.message;

import io.anyorder.protocol.internal.wire.Label;
import java.util.function.IntSupplier;

/**
 * How a sender puts messages into symbols.
 *
 * @param symbolSize the most bytes of the next symbol, which follow the MTU
 * @param isEager whether a packet leaves as soon as no input is waiting, full or not
 * @param latencyNanos the longest that a message waits for others to share its parity
 */
public record Packing(
    Label label, IntSupplier symbolSize, int maxSymbolSize, boolean isEager, long latencyNanos) {}
