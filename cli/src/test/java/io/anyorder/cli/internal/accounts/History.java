package io.anyorder.cli.internal.accounts;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.cli.internal.accounts.Truth.Send;
import io.anyorder.daemon.internal.files.Manifest;
import io.anyorder.daemon.internal.status.Notices;
import io.anyorder.protocol.internal.runtime.RangeSet;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One seeded history of a drop folder, sends of paths, a link and a receiver, in virtual seconds.
 */
final class History {
  static final Notices NOTICES =
      new Notices() {
        @Override
        public void say(String line) {}

        @Override
        public void warn(String line) {
          assertThat(line).contains("before this receiver first heard it");
        }
      };

  final SplittableRandom random;
  final Path folder;
  final Truth truth = new Truth();
  final Map<String, Send> dropFolder = new TreeMap<>();
  final Set<String> renamedParts = new HashSet<>();

  /** Nothing reads it: the accounts must not depend on what a consumer has left. */
  final Set<String> inbox = new HashSet<>();

  long now;
  long step = 1;
  long lastFlow;
  long parts;
  boolean isQuiet;

  private final List<Object> trace = new ArrayList<>();
  private final Map<String, Long> versions = new HashMap<>();
  private final List<Packet> socketBuffer = new ArrayList<>();
  private @Nullable ModelSender watcher;
  private @Nullable ModelSender paths;
  private @Nullable ModelReceiver receiver;
  private boolean isLinkUp = true;
  private boolean isReceiverPaused;

  History(long seed, Path folder) {
    random = new SplittableRandom(seed);
    this.folder = folder;
  }

  /** Returns whether any file is missing at the end. */
  boolean run() throws IOException {
    watcher = new ModelSender(this).watch();
    receiver = random.nextInt(8) == 0 ? null : new ModelReceiver(this);
    for (int left = 5 + random.nextInt(24); left > 0; left--) {
      disturb();
      for (int steps = random.nextInt(5); steps > 0; steps--) {
        tick(random.nextInt(2));
      }
    }
    isQuiet = true;
    isLinkUp = true;
    trace.add("quiet");
    watcher = watcher == null ? new ModelSender(this).watch() : watcher;
    ModelReceiver last = receiver == null ? new ModelReceiver(this) : receiver;
    receiver = last;
    resume();
    rest(last);
    assertThat(last.missing()).as("named within a minute").containsAll(truth.missing(false));
    rest(last);
    assertThat(dropFolder).isEmpty();
    check(last);
    last.kill();
    var restarted = new ModelReceiver(this);
    check(restarted);
    restarted.kill();
    watcher.kill();
    return !truth.missing(false).isEmpty();
  }

  boolean canReach() {
    return isLinkUp && receiver != null;
  }

  void carry(Packet packet) {
    if (isLinkUp && receiver != null) {
      trace.add(packet);
      if (isReceiverPaused) {
        socketBuffer.add(packet);
      } else {
        receiver.take(packet);
      }
    }
  }

  /** The entries that the receiver confirms, or null if no answer comes. */
  @Nullable RangeSet answer(long flow) {
    return isLinkUp && receiver != null && !isReceiverPaused ? receiver.answer(flow) : null;
  }

  @Override
  public String toString() {
    return trace.stream()
        .map(each -> each instanceof Packet packet ? describe(packet) : each.toString())
        .distinct()
        .collect(Collectors.joining("; "));
  }

  private static String describe(Packet packet) {
    String text = "end";
    if (packet.body() instanceof Packet.Data data) {
      text = "#" + data.index() + "=" + data.send().name + data.send().version;
    } else if (packet.body() instanceof Packet.Control control) {
      Manifest manifest = requireNonNull(Manifest.read(control.manifest()));
      text =
          manifest.part().getClass().getSimpleName()
              + manifest.flags()
              + manifest.total()
              + control.listed().stream().map(send -> send.name + send.version).toList();
    }
    return packet.flow() + ":" + text;
  }

  private void check(ModelReceiver last) {
    assertThat(last.missing()).containsAll(truth.missing(false)).isSubsetOf(truth.missing(true));
    assertThat(last.ledger.totals().unnamed())
        .as("losses without a name")
        .isLessThanOrEqualTo(
            truth.sends.stream()
                .filter(send -> !send.isDropped && !send.isAnnounced && send.deliveries == 0)
                .count());
  }

  /** One minute. A sender that is busy takes no time. */
  private void rest(ModelReceiver last) {
    for (int i = 0; i < 12; i++) {
      tick(5);
      while (Stream.of(watcher, paths).anyMatch(each -> each != null && !each.steps.isEmpty())) {
        tick(0);
      }
      last.commitAll();
    }
  }

  private void tick(long seconds) {
    now += seconds;
    step++;
    if (receiver != null && !isReceiverPaused) {
      receiver.idle();
      if (seconds > 0) {
        receiver.commitAll();
      } else {
        receiver.commitStep();
      }
    }
    if (watcher != null) {
      watcher.step();
    }
    if (paths != null) {
      paths.step();
    }
  }

  private void disturb() throws IOException {
    step++;
    switch (random.nextInt(16)) {
      case 0, 1, 2, 3 -> drop("abc".substring(random.nextInt(3)).substring(0, 1));
      case 4, 5, 6 -> isLinkUp = !isLinkUp;
      case 7 -> {
        long seconds = 1L << random.nextInt(18);
        trace.add("wait " + seconds + " at " + step);
        tick(seconds);
      }
      case 8, 9 -> {
        trace.add("kill watcher at " + step);
        if (watcher != null) {
          watcher.kill();
        }
        stopWatcher();
        watcher = random.nextInt(4) == 0 ? null : new ModelSender(this).watch();
      }
      case 10, 11 -> {
        trace.add("kill receiver at " + step);
        if (receiver != null) {
          receiver.kill();
        }
        socketBuffer.clear();
        isReceiverPaused = false;
        receiver = random.nextInt(4) == 0 ? null : new ModelReceiver(this);
      }
      case 12 -> pause();
      case 13 -> {
        resume();
        inbox.clear();
      }
      default -> sendPaths();
    }
  }

  /** A restart takes a second, in which a running receiver finishes its commits. */
  private void stopWatcher() {
    watcher = null;
    tick(1);
  }

  private void pause() {
    int which = random.nextInt(3);
    trace.add("pause " + which + " at " + step);
    ModelSender sender = which == 0 ? watcher : paths;
    if (which == 2) {
      isReceiverPaused = true;
    } else if (sender != null) {
      sender.isPaused = true;
    }
  }

  private void resume() {
    trace.add("resume at " + step);
    Stream.of(watcher, paths).filter(Objects::nonNull).forEach(sender -> sender.isPaused = false);
    isReceiverPaused = false;
    socketBuffer.forEach(packet -> requireNonNull(receiver).take(packet));
    socketBuffer.clear();
  }

  /** Two senders never send one name at once, since neither would then be the later. */
  private void drop(String name) {
    if (paths == null || !paths.isSending(name)) {
      boolean isSame =
          versions.containsKey(name) && !dropFolder.containsKey(name) && random.nextInt(4) == 0;
      dropFolder.put(name, truth.add(name, version(name, !isSame), true));
      trace.add("drop " + name + versions.get(name) + " at " + step);
    }
  }

  /** Kills the last send of paths. The new one may repeat files that have left the drop folder. */
  private void sendPaths() {
    List<Send> sends = new ArrayList<>();
    for (String name : List.of("a", "b", "p", "q")) {
      boolean isOwn = name.compareTo("p") >= 0;
      if ((isOwn || (versions.containsKey(name) && !dropFolder.containsKey(name)))
          && random.nextBoolean()) {
        sends.add(truth.add(name, version(name, isOwn && random.nextBoolean()), false));
      }
    }
    paths = new ModelSender(this).sendPaths(sends);
  }

  private long version(String name, boolean isChanged) {
    if (isChanged || !versions.containsKey(name)) {
      versions.put(name, truth.sends.size() + 1L);
    }
    return requireNonNull(versions.get(name));
  }
}
