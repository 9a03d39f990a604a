package io.anyorder.cli.internal.accounts;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.cli.internal.accounts.Truth.Send;
import io.anyorder.daemon.internal.files.Manifest;
import io.anyorder.daemon.internal.files.Manifest.Flag;
import io.anyorder.protocol.internal.runtime.RangeSet;
import io.anyorder.sender.internal.journal.HistoryRepeater;
import io.anyorder.sender.internal.journal.Journal;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** One run of WatchSource or PathSource with its rounds, in steps that a kill can come between. */
final class ModelSender {
  final ArrayDeque<Runnable> steps = new ArrayDeque<>();
  boolean isPaused;
  private final History history;
  private final long flow;
  private final int passes;
  private final boolean confirms;
  private @Nullable Watch watch;
  private List<Send> round = List.of();
  private long first;
  private long messages;
  private long historyAt;
  private long checkpointAt;
  private long retryAt;

  private record Watch(Journal journal, HistoryRepeater repeater, long base) {}

  ModelSender(History history) {
    this.history = history;
    flow = ++history.lastFlow;
    passes = history.random.nextInt(4) == 0 ? 2 : 1;
    confirms = history.random.nextInt(4) == 0;
  }

  ModelSender watch() throws IOException {
    var journal =
        new Journal(
            history.folder.resolve("journal"),
            () -> Instant.ofEpochSecond(history.now),
            History.NOTICES);
    watch = new Watch(journal, new HistoryRepeater(journal, flow), journal.next());
    return this;
  }

  ModelSender sendPaths(List<Send> sends) {
    startRound(sends, Set.of(), done -> steps.add(() -> send(new Packet.End())));
    return this;
  }

  boolean isSending(String name) {
    return !steps.isEmpty() && round.stream().anyMatch(send -> send.name.equals(name));
  }

  void kill() throws IOException {
    if (!steps.isEmpty()) {
      round.forEach(send -> send.endedAt = history.step);
    }
    steps.clear();
    if (watch != null) {
      watch.journal.close();
    }
  }

  void step() {
    if (isPaused) {
      return;
    }
    if (watch != null && history.now >= historyAt) {
      historyAt = history.now + HistoryRepeater.INTERVAL.toSeconds();
      if (history.canReach()) {
        watch
            .repeater
            .next()
            .forEach(manifest -> send(new Packet.Control(manifest.write(), List.of())));
      }
    }
    if (!steps.isEmpty()) {
      steps.remove().run();
    } else if (watch != null) {
      poll(watch);
    }
  }

  private void poll(Watch watch) {
    Journal journal = watch.journal;
    Collection<Send> folder = history.dropFolder.values();
    journal.retainFates(item -> folder.stream().anyMatch(send -> send.item().equals(item)));
    moveToSent(journal);
    first = journal.next() - watch.base;
    if (!folder.isEmpty() && history.now >= retryAt) {
      boolean isRepeat = folder.stream().anyMatch(send -> journal.fateOf(send.item()) != null);
      List<Send> sends =
          folder.stream()
              .filter(send -> (journal.fateOf(send.item()) != null) == isRepeat)
              .toList();
      journal.openRound(flow, watch.base, isRepeat, sends.stream().map(Send::item).toList());
      for (Send send : sends) {
        send.isAnnounced = true;
        send.beganAt = history.step;
        send.endedAt = Long.MAX_VALUE;
      }
      startRound(
          sends,
          isRepeat ? Set.of(Flag.MORE, Flag.REPEAT) : Set.of(Flag.MORE),
          done -> {
            steps.add(() -> journal.closeRound(round.size()));
            steps.add(
                () -> {
                  done.forEach(send -> journal.setFate(send.item(), Journal.Fate.SENT));
                  journal.save();
                  retryAt = done.size() < round.size() ? history.now + 30 : 0;
                  sends.forEach(send -> send.endedAt = history.step);
                });
          });
    } else if (history.now >= checkpointAt) {
      checkpointAt = history.now + 5;
      announce(Set.of(Flag.MORE), first, new Manifest.Checkpoint());
    }
  }

  private void moveToSent(Journal journal) {
    List<Send> sent =
        history.dropFolder.values().stream()
            .filter(send -> journal.fateOf(send.item()) == Journal.Fate.SENT)
            .toList();
    for (Send send : sent) {
      history.dropFolder.remove(send.name);
      journal.setFate(send.item(), null);
    }
    if (!sent.isEmpty()) {
      journal.save();
    }
  }

  private void startRound(List<Send> sends, Set<Flag> baseFlags, Consumer<List<Send>> then) {
    round = sends;
    Set<Flag> flags = new HashSet<>(baseFlags);
    flags.addAll(
        confirms ? Set.of(Flag.AGAIN, Flag.CONFIRM) : passes > 1 ? Set.of(Flag.AGAIN) : Set.of());
    steps.add(() -> list(flags));
    for (int pass = 0; pass < passes; pass++) {
      boolean mayCut = pass == 0 && watch != null;
      IntStream.range(0, sends.size()).forEach(at -> steps.add(() -> sendItem(at, mayCut, flags)));
      if (pass + 1 < passes) {
        checkpoint(flags);
      }
    }
    Consumer<List<Send>> finish =
        done -> {
          checkpoint(baseFlags);
          then.accept(done);
        };
    steps.add(
        () -> {
          if (confirms) {
            ask(flags, 3, finish);
          } else {
            finish.accept(round);
          }
        });
  }

  private void sendItem(int at, boolean mayCut, Set<Flag> flags) {
    if (at >= round.size()) {
      return;
    }
    Send send = round.get(at);
    if (mayCut
        && (!send.equals(history.dropFolder.get(send.name))
            || (!history.isQuiet && history.random.nextInt(8) == 0))) {
      round = round.subList(0, at);
    } else {
      send(new Packet.Data(first + at, send, flags.contains(Flag.REPEAT)));
      messages++;
    }
  }

  private void ask(Set<Flag> flags, int tries, Consumer<List<Send>> finish) {
    announce(flags, first + round.size(), new Manifest.Question(tries, first, 0));
    RangeSet done = history.answer(flow);
    int[] lacking =
        IntStream.range(0, round.size())
            .filter(at -> done == null || !done.contains(first + at))
            .toArray();
    if (lacking.length == 0) {
      round.forEach(
          send ->
              assertThat(history.truth.placed.get(send.name))
                  .as("confirmed %s", send.name)
                  .isEqualTo(send.version));
      finish.accept(round);
    } else if (tries == 0) {
      finish.accept(List.of());
    } else {
      if (done != null) {
        Arrays.stream(lacking).forEach(at -> steps.add(() -> sendItem(at, false, flags)));
        steps.add(() -> list(flags));
      }
      steps.add(() -> ask(flags, tries - 1, finish));
    }
  }

  private void checkpoint(Set<Flag> flags) {
    steps.add(() -> list(flags));
    steps.add(() -> announce(flags, first + round.size(), new Manifest.Checkpoint()));
  }

  private void list(Set<Flag> flags) {
    if (!round.isEmpty() && history.canReach()) {
      announce(
          flags,
          first + round.size(),
          Manifest.Listing.of(first, round.stream().map(Send::entry).toList()));
    }
  }

  private void announce(Set<Flag> flags, long total, Manifest.Part part) {
    var manifest =
        new Manifest(flags, total, part, watch == null ? null : watch.journal.place(watch.base));
    send(
        new Packet.Control(manifest.write(), part instanceof Manifest.Listing ? round : List.of()));
  }

  private void send(Packet.Body body) {
    history.carry(new Packet(flow, messages, history.step, body));
  }
}
