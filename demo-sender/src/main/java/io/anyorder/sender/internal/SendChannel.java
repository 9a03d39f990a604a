package io.anyorder.sender.internal;

import io.anyorder.common.internal.status.Status;
import io.anyorder.protocol.internal.send.FlowPlan;
import io.anyorder.sender.internal.source.Source;
import java.util.List;

/**
 * One feed of a send daemon. Each source is a flow of its own, and they share the plan's rate.
 *
 * @param plan its label names the channel
 * @param sources those that run from the start, which may be none
 * @param insists whether it is a failure if the receiver does not confirm them
 */
public record SendChannel(FlowPlan plan, List<Source> sources, boolean insists, Status status) {}
