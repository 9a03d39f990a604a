package io.anyorder.service.accounts;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.common.internal.files.MissingList;
import io.anyorder.common.internal.status.Status;
import io.anyorder.receiver.internal.output.FolderOptions;
import io.anyorder.sender.internal.dropfolder.ResendRequests;
import io.anyorder.sender.internal.files.PathSource;
import io.anyorder.sender.internal.files.Repeats;
import java.io.Closeable;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.FileSystem;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One seeded history of drop folders, sends of paths, a link and a receiver, in virtual time. The
 * senders and the receiver are the product's own classes, on disks in memory.
 */
final class History implements World, Closeable {
  private static final List<String> NAMES = List.of("a", "a", "b", "a.1", "sub/a");

  private final SplittableRandom random;
  private final FileSystem near = Disks.create();
  private final FileSystem far = Disks.create();
  private final FileSystem desk = Disks.create();
  private final Path inbox = far.getPath("/inbox");
  private final Path list = desk.getPath("/missing.txt");
  private final FolderOptions options;
  private final Repeats repeats;
  private final Truth truth;
  private final List<Outbox> outboxes = new ArrayList<>();
  private final List<String> trace = new ArrayList<>();
  private Map<String, byte[]> backup = Map.of();
  private @Nullable ReceiverRun receiver;
  private long now;
  private long step = 1;
  private long lastFlow;
  private boolean isLinkUp = true;
  private boolean isQuiet;
  private boolean isNearFull;
  private boolean isFarFull;

  History(long seed) {
    random = new SplittableRandom(seed);
    options = new FolderOptions(oneIn(5), false, false, 1 << 20, Duration.ofDays(7), list);
    repeats = new Repeats(oneIn(8) ? 2 : 1, oneIn(8), false);
    truth = new Truth(options.overwrite());
  }

  /** Returns whether any file had to be listed. */
  boolean run() throws IOException, InterruptedException {
    outboxes.add(new Outbox(this, near.getPath("/outbox"), repeats));
    if (!oneIn(8)) {
      startReceiver();
    }
    outboxes.get(0).start();
    for (int left = 5 + random.nextInt(30); left > 0; left--) {
      step++;
      disturb();
      for (int polls = random.nextInt(3); polls > 0; polls--) {
        tick(random.nextInt(3));
      }
    }
    calmDown();
    MissingList before = MissingList.read(list);
    List<Version> missing = truth.check(before);
    checkRestart(before);
    resend(before);
    MissingList after = MissingList.read(list);
    assertThat(truth.check(after)).as("missing after a resend").isEmpty();
    assertThat(after.files()).as("listed after a resend").noneMatch(truth::canBeResent);
    return !missing.isEmpty();
  }

  @Override
  public long now() {
    return now;
  }

  long step() {
    return step;
  }

  ModelFlow newFlow() {
    return new ModelFlow(this, ++lastFlow);
  }

  @Override
  public void advance(Duration time) {
    now += time.toNanos();
    onReceiver(
        run -> {
          if (!time.isZero() || oneIn(2)) {
            run.commit();
          }
          run.idle();
        });
  }

  @Override
  public void carry(long flow, long after, boolean isEnd, Consumer<ReceiverRun.Flow> packet) {
    if (isLinkUp) {
      onReceiver(run -> run.take(flow, after, isEnd, packet));
    }
  }

  @Override
  public void heardJournal() {
    truth.contact(receiver.startedAtStep);
  }

  @Override
  public void interleave() {
    if (!isQuiet && oneIn(12)) {
      try {
        disturbLinkOrReceiver();
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
  }

  void senderDied() {
    note("sender died");
    if (isNearFull) {
      truth.recordsLost(step);
    }
  }

  @Override
  public void close() throws IOException {
    try (near;
        far;
        desk) {
      trace.clear();
    }
  }

  @Override
  public String toString() {
    return repeats + ", overwrite " + options.overwrite() + ": " + String.join("; ", trace);
  }

  private void disturb() throws IOException, InterruptedException {
    Outbox outbox = outboxes.get(random.nextInt(outboxes.size()));
    switch (random.nextInt(24)) {
      case 0, 1, 2, 3, 4, 5, 6, 7 -> drop(outbox);
      case 8, 9, 10, 11, 12 -> disturbLinkOrReceiver();
      case 13 -> tick(note("wait", 1L << random.nextInt(14)));
      case 14, 15 -> outbox.killAfter(note("kill sender after", random.nextInt(40)));
      case 16 -> {
        note("stop sender");
        outbox.stop();
      }
      case 17, 18, 19 -> {
        note("start " + outbox.folder);
        outbox.start();
      }
      case 20 -> sendPath();
      case 21 -> takeFiles();
      default -> disturbRecords(outbox);
    }
  }

  private void disturbLinkOrReceiver() throws IOException {
    if (random.nextInt(3) > 0) {
      isLinkUp = !isLinkUp;
      note(isLinkUp ? "link up" : "link down");
    } else if (receiver == null) {
      startReceiver();
    } else if (oneIn(2)) {
      receiver.killAfter(note("kill receiver after", random.nextInt(4)));
    } else {
      endReceiver(oneIn(2));
    }
  }

  private void disturbRecords(Outbox outbox) throws IOException, InterruptedException {
    switch (random.nextInt(8)) {
      case 0 -> backup = isNearFull ? backup : Disks.read(outbox.journal);
      case 1 -> {
        if (!isNearFull && !backup.isEmpty()) {
          note("restore journal");
          outbox.kill();
          Disks.write(outbox.journal, backup);
          truth.recordsLost(step);
        }
      }
      case 2 -> {
        // With --overwrite, neither of two senders' files would be the later one.
        if (!isNearFull && !options.overwrite() && outboxes.size() == 1) {
          note("clone");
          outboxes.add(new Outbox(this, near.getPath("/clone"), repeats));
          Disks.write(outboxes.get(1).journal, Disks.read(outbox.journal));
          outboxes.get(1).start();
        }
      }
      case 3 -> {
        if (!isNearFull && outbox.isRunning()) {
          note("delete journal");
          Disks.delete(outbox.journal);
          outbox.killAfter(Long.MAX_VALUE);
          outbox.poll();
        }
      }
      case 4 -> {
        note("damage journal");
        outbox.kill();
        Disks.flipBit(outbox.journal.resolve(oneIn(2) ? "entries" : "state"), random);
        truth.recordsLost(step);
      }
      case 5 -> {
        note("damage ledger");
        endReceiver(false);
        Disks.flipBit(inbox.resolve(".anyorder-keep/ledger"), random);
        truth.recordsLost(step);
      }
      case 6 -> setFarFull(!isFarFull);
      default -> setNearFull(!isNearFull);
    }
  }

  /** A running end writes what it could not as soon as there is room. */
  private void setFarFull(boolean value) throws IOException {
    note(value ? "far disk full" : "far disk has room");
    Disks.setFull(far, value);
    isFarFull |= value;
    advance(Duration.ofSeconds(1));
    isFarFull = value;
  }

  private void setNearFull(boolean value) throws IOException, InterruptedException {
    note(value ? "near disk full" : "near disk has room");
    Disks.setFull(near, value);
    isNearFull |= value;
    tick(0);
    isNearFull = value;
  }

  /** Some versions of a name have the same size and time, as where builds fix their dates. */
  private Version make(String name, Path folder) throws IOException {
    int id = truth.versions.size();
    int size = oneIn(12) ? 140_000 : 8;
    long fixedDate = 1 + name.length();
    long modified =
        TimeUnit.SECONDS.toNanos(options.overwrite() || !oneIn(4) ? 1000 + id : fixedDate);
    var version = new Version(id, name, size, modified, step);
    Path path = folder.resolve(name);
    if (Files.exists(path)) {
      truth.versions.get(Version.idOf(Files.readAllBytes(path))).source = null;
    }
    Disks.setFull(near, false);
    version.writeTo(folder);
    Disks.setFull(near, isNearFull);
    truth.versions.add(version);
    note(version + " of " + size + " dated " + modified + " in " + folder);
    return version;
  }

  private void drop(Outbox outbox) throws IOException {
    make(NAMES.get(random.nextInt(NAMES.size())), outbox.folder).isAnnounced = true;
  }

  private void sendPath() throws IOException, InterruptedException {
    Version version = make("p" + truth.versions.size(), near.getPath("/home"));
    ModelFlow flow = newFlow();
    flow.killAfter(oneIn(3) ? random.nextInt(6) : Long.MAX_VALUE);
    sendPath(version, null, flow);
    version.isAnnounced = flow.wasListingHeard();
  }

  private void sendPath(Version version, @Nullable MissingList only, ModelFlow flow)
      throws InterruptedException {
    try {
      new PathSource(List.of(version.source.resolve(version.name)), only, repeats, Status.silent())
          .send(flow);
      flow.end();
    } catch (Killed | IOException killedOrUnconfirmed) {
      note("send of paths failed");
    }
  }

  /** The accounts must not depend on what a consumer has left. */
  private void takeFiles() throws IOException {
    note("take files");
    truth.lookAt(inbox);
    for (Path file : options.overwrite() ? List.<Path>of() : Truth.delivered(inbox)) {
      Files.delete(file);
    }
  }

  private void startReceiver() throws IOException {
    note("start receiver");
    receiver = new ReceiverRun(this, step, inbox, options, event -> {});
  }

  private void endReceiver(boolean isOrderly) {
    note(isOrderly ? "stop receiver" : "kill receiver");
    onReceiver(
        run -> {
          if (isOrderly) {
            run.stop();
          }
          throw new Killed();
        });
  }

  private interface Turn {
    void run(ReceiverRun receiver) throws IOException;
  }

  private void onReceiver(Turn turn) {
    try {
      try {
        if (receiver != null) {
          turn.run(receiver);
        }
      } catch (Killed e) {
        note("receiver died");
        receiver = null;
        if (isFarFull) {
          truth.recordsLost(step);
        }
      }
      if (options.overwrite()) {
        truth.lookAt(inbox);
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private void tick(long seconds) throws InterruptedException {
    step++;
    advance(Duration.ofSeconds(seconds));
    for (Outbox outbox : outboxes) {
      outbox.poll();
    }
  }

  private void calmDown() throws IOException, InterruptedException {
    note("quiet");
    isQuiet = true;
    isLinkUp = true;
    if (receiver == null) {
      startReceiver();
    }
    receiver.killAfter(Long.MAX_VALUE);
    outboxes.forEach(outbox -> outbox.killAfter(Long.MAX_VALUE));
    setFarFull(false);
    setNearFull(false);
    for (Outbox outbox : outboxes) {
      outbox.start();
    }
    rest(13);
    for (Outbox outbox : outboxes) {
      assertThat(outbox.waiting()).as("files that were never sent").isEmpty();
    }
  }

  private void rest(int tensOfSeconds) throws IOException, InterruptedException {
    for (int i = 0; i < tensOfSeconds; i++) {
      tick(10);
    }
    advance(Duration.ofSeconds(1));
    truth.lookAt(inbox);
  }

  /** A new run has the same list, and does not report again what the last one did. */
  private void checkRestart(MissingList before) throws IOException, InterruptedException {
    ReceiverRun last = receiver;
    endReceiver(true);
    if (before.files().stream().anyMatch(file -> truth.wasMadeSince(file, last.startedAtStep))) {
      assertThat(last.status.hasLostData()).as("a loss in this run").isTrue();
    }
    checkNewRun(before);
    endReceiver(false);
    checkNewRun(before);
  }

  private void checkNewRun(MissingList before) throws IOException, InterruptedException {
    startReceiver();
    rest(3);
    assertThat(MissingList.lines(MissingList.read(list).files()))
        .as("the list after a restart")
        .isEqualTo(MissingList.lines(before.files()));
    assertThat(receiver.reportedLost).as("losses reported again").isEmpty();
    assertThat(receiver.status.hasLostData()).as("a loss in a run without one").isFalse();
  }

  private void resend(MissingList missing) throws IOException, InterruptedException {
    note("resend");
    for (Outbox outbox : outboxes) {
      ResendRequests.submit(outbox.folder, missing, (name, notHere) -> {});
    }
    for (Version version : truth.versions) {
      List<MissingList.File> files = missing.files().stream().filter(version::isListedAs).toList();
      if (version.name.startsWith("p") && !files.isEmpty()) {
        sendPath(version, new MissingList("", files, List.of()), newFlow());
      }
    }
    rest(3);
  }

  private boolean oneIn(int chances) {
    return random.nextInt(chances) == 0;
  }

  private void note(String what) {
    trace.add(what + " @" + step);
  }

  private long note(String what, long value) {
    note(what + " " + value);
    return value;
  }
}
