package io.anyorder.service.accounts;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.common.internal.files.FileName;
import io.anyorder.common.internal.files.MissingList;
import io.anyorder.common.internal.files.Modes;
import io.anyorder.common.internal.status.Status;
import io.anyorder.receiver.internal.output.FolderOptions;
import io.anyorder.sender.internal.files.Repeats;
import io.anyorder.sender.internal.mirror.MirrorSender;
import io.anyorder.sender.internal.mirror.MirrorSettings;
import io.anyorder.status.Event;
import io.anyorder.status.Metric;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CompletionException;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * A real mirror's sender and receiver on a modelled link. Whenever the receiver calls its copy
 * whole, that is held against the tree as it was at that run.
 */
final class MirrorWorld implements World, AutoCloseable {
  final Path tree;
  final Path copy;
  final Path records;
  final List<Event> events = new ArrayList<>();
  private final Path out;
  private final Path list;
  private final Status sent = new Status(events::add);
  private final Map<Instant, Map<String, String>> runs = new HashMap<>();
  private ReceiverRun receiver;
  private Consumer<Event> onEvent = event -> {};
  private Runnable disturbance = () -> {};
  private boolean isLinkUp = true;
  private boolean takesMirrors = true;
  private boolean checksRuns = true;
  private long now;
  private long lastFlow;
  private Instant wallClock = Instant.parse("2020-01-01T00:00:00Z");

  MirrorWorld(Path folder) throws IOException {
    tree = Files.createDirectories(folder.resolve("repo"));
    records = Files.createDirectories(folder.resolve("records"));
    out = folder.resolve("copies");
    copy = out.resolve("repo");
    list = folder.resolve("missing");
    startReceiver();
  }

  /** Every name below a root, with all that a mirror keeps of it. */
  static Map<String, String> describe(Path root) {
    Map<String, String> all = new TreeMap<>();
    try (Stream<Path> walk = Files.walk(root)) {
      for (Path path : walk.toList()) {
        String data =
            Files.isSymbolicLink(path)
                ? "to " + Files.readSymbolicLink(path)
                : Files.isDirectory(path)
                    ? "folder"
                    : "file " + Files.readString(path, ISO_8859_1).hashCode();
        all.put(
            root.relativize(path).toString(),
            "%s %o %d"
                .formatted(
                    data,
                    Modes.of(Files.getPosixFilePermissions(path, NOFOLLOW_LINKS)),
                    Files.getLastModifiedTime(path, NOFOLLOW_LINKS).toMillis()));
      }
      return all;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  void setLinkUp(boolean value) {
    isLinkUp = value;
  }

  void setTakesMirrors(boolean value) throws IOException {
    takesMirrors = value;
    restartReceiver(false);
  }

  /** It runs before each message. */
  void setDisturbance(Runnable value) {
    disturbance = value;
  }

  void onEvent(Consumer<Event> value) {
    onEvent = value;
  }

  /** For a tree that changes during a run, of which it has no picture. */
  void trustRuns() {
    checksRuns = false;
  }

  void moveClock(Duration by) {
    wallClock = wallClock.plus(by);
  }

  ModelFlow newFlow() {
    return new ModelFlow(this, ++lastFlow);
  }

  boolean run() throws Exception {
    return run(newFlow(), false, null);
  }

  /**
   * Returns whether the sender has skipped nothing, and with {@code asks} was told that the copy is
   * whole.
   */
  boolean run(ModelFlow flow, boolean asks, MissingList only) throws Exception {
    var settings = new MirrorSettings(tree, FileName.of("repo"), records, this::noteRun);
    var sender = new MirrorSender(settings, new Repeats(1, asks, false), flow, sent);
    try {
      return sender.run(only) && sender.isConfirmed() == asks;
    } finally {
      sender.announceEnd(true);
      flow.end();
      advance(Duration.ofSeconds(1));
    }
  }

  /** The bytes of files that the sender has sent, with those of its changes. */
  long bytesSent() {
    return sent.get(Metric.CONTENT_BYTES_SENT);
  }

  MissingList missingList() throws IOException {
    advance(Duration.ofSeconds(1));
    return MissingList.read(list);
  }

  boolean hasLostData() {
    advance(Duration.ofSeconds(1));
    return receiver.status.hasLostData();
  }

  void assertWhole() throws IOException {
    assertThat(describe(copy)).isEqualTo(describe(tree));
    assertThat(missingList().files()).isEmpty();
    assertThat(receiver.status.base().get(Metric.FILES_MISSING)).isZero();
  }

  void restartReceiver(boolean isKilled) throws IOException {
    Path ledger = out.resolve(".anyorder-keep/ledger");
    if (!isKilled) {
      onReceiver(ReceiverRun::stop);
    }
    if (Files.exists(ledger)) {
      // The dead run's lock stays on the old file.
      Files.move(
          Files.copy(ledger, out.resolveSibling("ledger")),
          ledger,
          StandardCopyOption.REPLACE_EXISTING);
    }
    startReceiver();
  }

  @Override
  public long now() {
    return now;
  }

  @Override
  public void advance(Duration time) {
    now += time.toNanos();
    onReceiver(ReceiverRun::commit);
    onReceiver(ReceiverRun::idle);
  }

  @Override
  public void carry(long flow, long after, boolean isEnd, Consumer<ReceiverRun.Flow> packet) {
    if (isLinkUp) {
      onReceiver(run -> run.take(flow, after, isEnd, packet));
    }
  }

  @Override
  public void interleave() {
    disturbance.run();
  }

  @Override
  public void heardJournal() {}

  @Override
  public void close() throws IOException {
    receiver.stop();
  }

  private Instant noteRun() {
    wallClock = wallClock.plusSeconds(1);
    runs.put(wallClock, describe(tree));
    return wallClock;
  }

  private void startReceiver() throws IOException {
    var options = new FolderOptions(false, false, takesMirrors, 1 << 20, Duration.ofDays(7), list);
    receiver = new ReceiverRun(this, 0, out, options, this::take);
  }

  private void take(Event event) {
    events.add(event);
    if (checksRuns && event instanceof Event.MirrorChecked checked && checked.problem() == null) {
      assertThat(describe(copy))
          .as("the copy that is called whole")
          .isEqualTo(runs.get(checked.run()));
    }
    onEvent.accept(event);
  }

  private interface Step {
    void take(ReceiverRun run) throws IOException;
  }

  private void onReceiver(Step step) {
    try {
      try {
        step.take(receiver);
      } catch (CompletionException e) {
        assertThat(e).hasCauseInstanceOf(Killed.class);
        restartReceiver(true);
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
