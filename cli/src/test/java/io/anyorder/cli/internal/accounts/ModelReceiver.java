package io.anyorder.cli.internal.accounts;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.cli.internal.accounts.Truth.Send;
import io.anyorder.daemon.internal.files.Manifest;
import io.anyorder.daemon.internal.files.Manifest.Flag;
import io.anyorder.protocol.internal.runtime.RangeSet;
import io.anyorder.receiver.internal.ledger.Arrival;
import io.anyorder.receiver.internal.ledger.FlowAccount;
import io.anyorder.receiver.internal.ledger.Ledger;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;

/** One run of FolderStore, FileSink, Deliverer and Committer around a real ledger. */
final class ModelReceiver {
  private record Job(Arrival arrival, Send send, String part, boolean isUnmarkedRepeat) {}

  final Ledger ledger;
  private final History history;
  private final Path path;
  private final long startedAt;
  private final Map<Long, Sink> sinks = new LinkedHashMap<>();
  private final List<Job> jobs = new ArrayList<>();
  private final ArrayDeque<Runnable> commitSteps = new ArrayDeque<>();
  private boolean hasGivenUpUnheard;

  ModelReceiver(History history) throws IOException {
    this.history = history;
    path = history.folder.resolve("ledger");
    startedAt = history.now;
    ledger = new Ledger(path, history.renamedParts::contains, History.NOTICES);
  }

  /** Leaves the file as it is now, without what closing would write. */
  void kill() throws IOException {
    byte[] bytes = Files.exists(path) ? Files.readAllBytes(path) : null;
    ledger.close();
    if (bytes == null) {
      Files.deleteIfExists(path);
    } else {
      Files.write(path, bytes);
    }
  }

  Set<String> missing() {
    Set<String> names = new TreeSet<>();
    ledger
        .missing()
        .flatMap(List::stream)
        .forEach(name -> assertThat(names.add(new String(name.bytes(), UTF_8))).isTrue());
    return names;
  }

  void take(Packet packet) {
    Sink sink = sinks.get(packet.flow());
    if (sink != null && sink.isSilent && packet.number() > sink.next) {
      sink.conclude(false);
      sink = null;
    }
    if (sink == null) {
      if (packet.number() > 0) {
        commitAll();
      }
      sink = new Sink(packet.flow());
      sinks.put(packet.flow(), sink);
    }
    sink.take(packet);
  }

  RangeSet answer(long flow) {
    commitAll();
    return requireNonNull(sinks.get(flow)).done;
  }

  void idle() {
    for (Sink sink : List.copyOf(sinks.values())) {
      if (!sink.isSilent && history.now - sink.heardAt >= 15) {
        sink.isSilent = true;
        ledger.setActive(sink.flow, false);
      }
      if (sink.isSilent && ledger.isSuperseded(sink.flow)) {
        sink.conclude(false);
      }
    }
    if (!hasGivenUpUnheard && history.now - startedAt >= 600) {
      hasGivenUpUnheard = true;
      ledger.giveUpUnheard();
    }
  }

  void commitAll() {
    while (!jobs.isEmpty() || !commitSteps.isEmpty()) {
      commitStep();
    }
  }

  void commitStep() {
    if (!commitSteps.isEmpty()) {
      commitSteps.remove().run();
    } else if (!jobs.isEmpty()) {
      List<Job> group = List.copyOf(jobs);
      jobs.clear();
      Map<Arrival, String> staged = new LinkedHashMap<>();
      group.forEach(job -> staged.put(job.arrival, job.part));
      ledger.placing(staged);
      group.forEach(job -> commitSteps.add(() -> place(job)));
      commitSteps.add(() -> ledger.placed(group.stream().map(Job::arrival).toList(), List.of()));
    }
  }

  private void place(Job job) {
    history.renamedParts.add(job.part);
    history.inbox.add(job.send.name);
    history.truth.placed.put(job.send.name, job.send.version);
    // Only manifests mark a repeat, so one whose listing did not come cannot be recognized.
    assertThat(job.send.deliveries++ == 0 || job.isUnmarkedRepeat)
        .as("%s is delivered once", job.send.name)
        .isTrue();
  }

  private final class Sink {
    final long flow;
    final FlowAccount account;
    final RangeSet done;
    long next;
    long heardAt;
    boolean isSilent;

    Sink(long flow) {
      this.flow = flow;
      account = new FlowAccount(flow, ledger);
      done = ledger.delivered(flow);
    }

    void take(Packet packet) {
      heardAt = history.now;
      if (isSilent) {
        isSilent = false;
        ledger.setActive(flow, true);
      }
      if (packet.number() > next) {
        account.messagesLost(packet.number());
      }
      next = packet.number();
      if (packet.body() instanceof Packet.Data data) {
        if (!done.contains(data.index())) {
          deliver(data);
        }
        account.reached(next++, data.index() + 1);
        account.completedBelow(next);
      } else if (packet.body() instanceof Packet.Control control) {
        announce(packet, control);
      } else {
        conclude(true);
        return;
      }
      account.pollFinalIndex().ifPresent(index -> ledger.giveUpBelow(flow, index, true));
    }

    void announce(Packet packet, Packet.Control control) {
      Manifest manifest = requireNonNull(Manifest.read(control.manifest()));
      Manifest.JournalPlace place = manifest.journal();
      long uptime = history.now - startedAt;
      boolean isOwn = !(manifest.part() instanceof Manifest.History past) || past.flow() == flow;
      if (place != null && isOwn && history.truth.contactAt < 0) {
        history.truth.contactAt = place.ageSeconds() > uptime ? packet.step() : 0;
      }
      control.listed().forEach(send -> send.isAnnounced = true);
      // A repeat is only recognized once the first copy is in the ledger.
      if (manifest.flags().contains(Flag.REPEAT)
          && !(manifest.part() instanceof Manifest.History)) {
        commitAll();
      }
      account.controlFlowHeard();
      account.announce(manifest, next, Duration.ofSeconds(uptime));
    }

    void deliver(Packet.Data data) {
      Arrival arrival = Arrival.of(flow, data.index(), data.send().entry());
      ledger.accept(arrival);
      done.add(data.index(), data.index() + 1);
      if (account.says(Flag.REPEAT) && ledger.isLatest(arrival)) {
        ledger.placed(List.of(arrival), List.of());
      } else {
        jobs.add(
            new Job(
                arrival,
                data.send(),
                "part" + history.parts++,
                data.isRepeat() && !account.says(Flag.REPEAT)));
      }
    }

    void conclude(boolean isComplete) {
      sinks.remove(flow);
      boolean isSuperseded = ledger.isSuperseded(flow);
      ledger.setActive(flow, false);
      ledger.giveUpBelow(flow, account.total(), isComplete || isSuperseded);
      boolean isWhole = account.knowsAll() && done.nextAbsent(0) >= account.total();
      if (!account.says(Flag.MORE) && (isComplete || (isWhole && !account.says(Flag.AGAIN)))) {
        commitAll();
        ledger.forget(flow);
      }
    }
  }
}
