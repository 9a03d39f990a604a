package io.anyorder.sender.internal;

import io.anyorder.common.internal.status.Notices;
import io.anyorder.protocol.internal.send.FlowPlan;
import io.anyorder.sender.internal.source.Source;
import java.util.List;

/**
 * One feed of a send daemon. Each source is a flow of its own, and they share the plan's rate.
 *
 * @param plan its label names the channel
 */
public record SendChannel(FlowPlan plan, List<Source> sources, Notices notices) {
  String name() {
    return plan.flow().label().channel();
  }
}
