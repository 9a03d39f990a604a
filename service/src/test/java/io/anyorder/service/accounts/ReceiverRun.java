package io.anyorder.service.accounts;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.common.internal.status.Status;
import io.anyorder.protocol.internal.message.ControlEvent;
import io.anyorder.protocol.internal.message.Ending;
import io.anyorder.protocol.internal.message.FlowSink;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.protocol.internal.wire.Content;
import io.anyorder.protocol.internal.wire.Liveness;
import io.anyorder.receiver.internal.files.FolderRuntime;
import io.anyorder.receiver.internal.files.FolderStore;
import io.anyorder.receiver.internal.output.FolderOptions;
import io.anyorder.receiver.internal.output.Origin;
import io.anyorder.receiver.internal.output.ReceiveStatus;
import io.anyorder.status.Event;
import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.function.Consumer;

/**
 * One run of a real {@link FolderStore}, which gets its flows as the codec would hand them over.
 */
final class ReceiverRun {
  private static final InetSocketAddress SENDER =
      new InetSocketAddress(InetAddress.getLoopbackAddress(), 1);

  final ReceiveStatus status;
  final long startedAtStep;

  /** The names of the files that it has reported as lost. */
  final List<Object> reportedLost = new ArrayList<>();

  private final World world;
  private final FolderStore store;
  private final Map<Long, Flow> flows = new LinkedHashMap<>();
  private final Queue<Runnable> commits = new ArrayDeque<>();

  /** The process is killed at that many further waits for the disk. */
  private long syncsLeft = Long.MAX_VALUE;

  ReceiverRun(World world, long step, Path inbox, FolderOptions options, Consumer<Event> listener)
      throws IOException {
    this.world = world;
    startedAtStep = step;
    status =
        new ReceiveStatus(
            new Status(
                event -> {
                  listener.accept(event);
                  if (event instanceof Event.FileLost file) {
                    reportedLost.add(file.name());
                  }
                }));
    var runtime = new FolderRuntime(world::now, commits::add, this::sync, Runnable::run);
    store = new FolderStore(inbox, options, status, new Counters(), runtime);
  }

  void killAfter(long syncs) {
    syncsLeft = syncs;
  }

  /** Takes a packet that left after that many messages of its flow. */
  void take(long id, long after, boolean isEnd, Consumer<Flow> packet) {
    Flow flow = flows.computeIfAbsent(id, unused -> new Flow(id, after));
    flow.hear(after);
    packet.accept(flow);
    if (isEnd) {
      flows.remove(id).sink.end(Ending.COMPLETE, 0);
    }
    work();
  }

  /** The writer thread's turn when no packet comes. */
  void idle() {
    for (Flow flow : List.copyOf(flows.values())) {
      long silence = world.now() - flow.heardAt;
      if (silence >= Liveness.SILENCE && !flow.isSilent) {
        flow.isSilent = true;
        flow.sink.silent(true);
      }
      if (silence >= Liveness.MAX_SILENCE.toNanos()) {
        flows.remove(flow.id).sink.end(Ending.CUT_OFF, 0);
      }
    }
    work();
    store.idle();
    assertThat(status.failure()).isEmpty();
  }

  /** The committer's turn. */
  void commit() {
    for (Runnable commit; (commit = commits.poll()) != null; ) {
      commit.run();
    }
  }

  void stop() throws IOException {
    store.close();
  }

  private void work() {
    while (store.work()) {
      // It does a little at a time.
    }
  }

  private void sync(Runnable wait) {
    if (syncsLeft-- <= 0) {
      throw new Killed();
    }
    wait.run();
  }

  final class Flow {
    private final long id;
    private final FlowSink sink;
    private long next;
    private long heardAt;
    private boolean isSilent;

    private Flow(long id, long offset) {
      this.id = id;
      sink = store.open(new Origin(id, SENDER, Content.FILES, offset));
    }

    void message(ByteBuf body) {
      sink.message(next++, body, true);
      sink.completedBelow(next);
    }

    void control(ControlEvent event) {
      sink.control(event);
    }

    private void hear(long after) {
      heardAt = world.now();
      if (isSilent) {
        isSilent = false;
        sink.silent(false);
      }
      if (after > next) {
        sink.lost(next, after - next);
        next = after;
      }
      sink.completedBelow(next);
    }
  }
}
