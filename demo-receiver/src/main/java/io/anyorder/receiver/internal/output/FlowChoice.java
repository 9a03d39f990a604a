package io.anyorder.receiver.internal.output;

import io.anyorder.protocol.internal.message.Flow;
import io.anyorder.protocol.internal.wire.Content;
import io.anyorder.protocol.internal.wire.Label;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * Which flows a run takes: all, or only its first sender's. A drop folder sends two flows of files,
 * so those with one label and from one port count as one sender. The address is left out, since it
 * depends on the path.
 */
public final class FlowChoice {
  private enum State {
    RUNNING,
    SILENT,
    ENDED
  }

  private record FirstSender(Label label, int port) {}

  private final boolean once;
  private final ReceiveStatus status;

  /** The first sender's flows, by id. */
  private final Map<Long, State> chosen = new ConcurrentHashMap<>();

  private @Nullable FirstSender first;
  private volatile boolean isStopping;

  public FlowChoice(boolean once, ReceiveStatus status) {
    this.once = once;
    this.status = status;
  }

  public boolean takesOnlyOneSender() {
    return once;
  }

  public boolean takes(Flow flow) {
    if (first == null) {
      return true;
    } else if (chosen.containsKey(flow.id())) {
      return !hasEnded();
    }
    return flow.content() == Content.FILES && first.equals(senderOf(flow)) && !isOver();
  }

  /**
   * Whether each chosen flow has ended, fallen silent or brought all its files. Any thread may ask.
   */
  public boolean isOver() {
    return !chosen.isEmpty()
        && chosen.entrySet().stream().allMatch(each -> isOver(each.getKey(), each.getValue()));
  }

  private boolean isOver(long flow, State state) {
    return state == State.ENDED
        || status.has(flow, FlowMark.WHOLE)
        || (state == State.SILENT && !status.has(flow, FlowMark.WILL_RETRY));
  }

  /** Whether each chosen flow has ended or been cut off. */
  public boolean hasEnded() {
    return !chosen.isEmpty() && chosen.values().stream().allMatch(State.ENDED::equals);
  }

  /** Flows that are cut off from now on were cut off by the receiver. Any thread may call it. */
  public void stop() {
    isStopping = true;
  }

  boolean isStopping() {
    return isStopping;
  }

  /** Returns whether the flow, which is starting, is taken from now to its end. */
  boolean choose(Flow flow) {
    boolean isTaken = takes(flow);
    if (once && isTaken) {
      first = first == null ? senderOf(flow) : first;
      chosen.put(flow.id(), State.RUNNING);
    }
    return isTaken;
  }

  void setSilent(Flow flow, boolean isSilent) {
    chosen.replace(flow.id(), isSilent ? State.SILENT : State.RUNNING);
  }

  void setEnded(Flow flow) {
    chosen.replace(flow.id(), State.ENDED);
  }

  private static FirstSender senderOf(Flow flow) {
    return new FirstSender(flow.label(), flow.sender().getPort());
  }
}
