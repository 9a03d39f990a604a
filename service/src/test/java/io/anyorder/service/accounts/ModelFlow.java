package io.anyorder.service.accounts;

import io.anyorder.common.internal.files.Manifest;
import io.anyorder.protocol.internal.feedback.WayBack;
import io.anyorder.protocol.internal.message.ControlEvent;
import io.anyorder.protocol.internal.send.Coding;
import io.anyorder.protocol.internal.send.FlowPlan;
import io.anyorder.protocol.internal.send.FlowSettings;
import io.anyorder.protocol.internal.send.LinkSettings;
import io.anyorder.protocol.internal.wire.Content;
import io.anyorder.sender.internal.dropfolder.Sizes;
import io.anyorder.sender.internal.source.Activity;
import io.anyorder.sender.internal.source.FlowWriter;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Queue;
import org.jspecify.annotations.Nullable;

/** The flow of one run of a sender, on a link that carries whole messages or loses them. */
final class ModelFlow implements FlowWriter {
  private static final FlowPlan PLAN =
      new FlowPlan(
          LinkSettings.DEFAULT,
          FlowSettings.of(Content.FILES, Coding.planned(Coding.DEFAULT_LOSS, Coding.DEFAULT_RISK)));

  final long id;
  private final World world;
  private final Queue<byte[]> answers = new ArrayDeque<>();
  private long sent;

  /** The process is killed at that many further calls, each between two of its steps. */
  private long callsLeft = Long.MAX_VALUE;

  private boolean isStopping;
  private boolean wasListingHeard;
  private boolean numbersNewFiles;

  ModelFlow(World world, long id) {
    this.world = world;
    this.id = id;
  }

  void killAfter(long calls) {
    callsLeft = calls;
  }

  /** A receiver's first contact counts for each journal, and the model's files are all small. */
  void setSizes(Sizes sizes) {
    numbersNewFiles = sizes == Sizes.SMALL;
  }

  void stop() {
    isStopping = true;
  }

  boolean wasListingHeard() {
    return wasListingHeard;
  }

  void heartbeat() {
    world.carry(id, sent, false, sink -> {});
  }

  void end() {
    world.carry(id, sent, true, sink -> {});
  }

  @Override
  public void send(ByteBuf message) {
    call();
    world.interleave();
    long number = sent++;
    world.carry(id, number, false, far -> far.message(message));
  }

  @Override
  public void sendControlMessages(List<byte[]> bodies) {
    for (byte[] body : bodies) {
      call();
      world.interleave();
      sendControl(sent, body);
    }
  }

  @Override
  public void sendBackgroundMessages(List<byte[]> bodies) {
    bodies.forEach(body -> sendControl(0, body));
  }

  @Override
  public byte @Nullable [] awaitAnswer(Duration timeout) {
    if (answers.isEmpty()) {
      // Fewer and longer waits keep a history short.
      pause(timeout.multipliedBy(40));
    }
    return answers.poll();
  }

  @Override
  public void pause(Duration time) {
    call();
    world.advance(time);
  }

  @Override
  public long nanoTime() {
    call();
    return world.now();
  }

  @Override
  public long flowId() {
    return id;
  }

  @Override
  public FlowPlan plan() {
    return PLAN;
  }

  @Override
  public boolean isStopping() {
    return isStopping;
  }

  @Override
  public boolean isLinkUp() {
    return true;
  }

  @Override
  public long linkLosses() {
    return 0;
  }

  @Override
  public ByteBuf buffer(int capacity) {
    return Unpooled.buffer(capacity);
  }

  @Override
  public void checkLink() {}

  @Override
  public void flush() {}

  @Override
  public void expect(long bytes) {}

  @Override
  public Activity activity() {
    return new Activity();
  }

  private void sendControl(long after, byte[] body) {
    world.carry(
        id,
        sent,
        false,
        far -> {
          far.control(new ControlEvent.Message(after, body, answers::add));
          Manifest manifest = Manifest.read(body);
          wasListingHeard |= manifest.listing() != null;
          if (manifest.journal() != null && numbersNewFiles) {
            world.heardJournal();
          }
        });
  }

  private void call() {
    if (callsLeft <= 0) {
      throw new Killed();
    }
    callsLeft--;
  }

  @Override
  public WayBack wayBack() {
    return WayBack.NONE;
  }

  @Override
  public boolean hasAnswered() {
    return false;
  }

  @Override
  public void awaitWayBack() {}

  @Override
  public void awaitFirstAnswer() {}

  @Override
  public Duration roundTrip() {
    return Duration.ZERO;
  }

  @Override
  public boolean isReceiverBehind() {
    return false;
  }

  @Override
  public boolean isDropped() {
    return false;
  }

  @Override
  public boolean hasGivenUp() {
    return false;
  }
}
