package io.anyorder.protocol.internal.link;

/**
 * How a link loses packets.
 *
 * @param burst the mean length of a run of losses, or 1 if they are independent
 */
public record LinkLoss(double loss, double burst) {}
