package io.anyorder.sender.internal.mirror;

import static java.util.Objects.requireNonNull;

import io.anyorder.common.internal.files.FileName;
import io.anyorder.common.internal.files.Handling;
import io.anyorder.common.internal.files.ListedFile;
import io.anyorder.common.internal.files.Manifest;
import io.anyorder.common.internal.files.MissingList;
import io.anyorder.common.internal.mirror.IndexFile;
import io.anyorder.common.internal.mirror.Item;
import io.anyorder.common.internal.status.Status;
import io.anyorder.protocol.internal.runtime.RangeSet;
import io.anyorder.sender.internal.files.Announcer;
import io.anyorder.sender.internal.files.FileFlow;
import io.anyorder.sender.internal.files.FileSender;
import io.anyorder.sender.internal.files.Node;
import io.anyorder.sender.internal.files.OutgoingEntry;
import io.anyorder.sender.internal.files.Repeats;
import io.anyorder.sender.internal.files.Round;
import io.anyorder.sender.internal.source.FlowWriter;
import io.anyorder.status.Event;
import io.anyorder.status.Metric;
import io.anyorder.transport.internal.report.Text;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Sends a mirror's changes and contents as the files of one flow. */
final class MirrorFlow {
  /** Bounds the memory for entries, and what one question is about. */
  private static final int ROUND_FILES = 50_000;

  private static final Set<Manifest.Flag> MORE = Set.of(Manifest.Flag.MORE);

  private final MirrorSettings settings;
  private final FlowWriter writer;
  private final Status status;
  private final FileFlow flow;
  private long total;

  MirrorFlow(MirrorSettings settings, Repeats repeats, FlowWriter writer, Status status) {
    this.settings = settings;
    this.writer = writer;
    this.status = status;
    var place = new Manifest.JournalPlace(IndexFile.idOf(settings.name()), 0, 0);
    var files = new FileSender(writer, repeats.compress(), true, status, () -> false);
    flow = new FileFlow(new Announcer(writer, () -> place), files, repeats, status);
  }

  /** Says that a run begins or is over. {@code isLast} is whether the flow will have no other. */
  void announce(long run, boolean isOver, boolean isLast) throws InterruptedException {
    flow.announcer()
        .send(
            isLast ? Set.of() : MORE,
            total,
            List.of(new Manifest.Run(settings.name(), run, isOver)));
  }

  /** Returns null if the receiver does not answer. */
  @Nullable RangeSet ask(Manifest.Subject subject) throws IOException, InterruptedException {
    return flow.confirmer().askForRanges(subject, MORE, total);
  }

  /** Writes the changes to a file of their own, which can then be sent any number of times. */
  OutgoingEntry entryOf(IndexFile changes) throws IOException {
    Path file = settings.records().resolve("changes");
    changes.write(file);
    return entryOf(file, settings.name().child(IndexFile.CHANGES));
  }

  /**
   * Sends the files, between two copies of the changes if there are any.
   *
   * @param needs what the receiver lacks of its partial files
   * @return the files that are not what their items say, each with the reason
   */
  Map<Item, String> send(
      @Nullable OutgoingEntry changes, List<Item> files, Map<FileName, MissingList.Need> needs)
      throws IOException, InterruptedException {
    Map<Item, String> failures = new LinkedHashMap<>();
    for (int at = 0; at == 0 || at < files.size(); at += ROUND_FILES) {
      Map<FileName, Item> items = new HashMap<>();
      List<OutgoingEntry> entries = new ArrayList<>();
      if (changes != null && at == 0) {
        entries.add(changes);
      }
      for (Item item : files.subList(at, Math.min(files.size(), at + ROUND_FILES))) {
        try {
          entries.add(
              entryOf(pathOf(item.name()), item.name())
                  .with(needs.getOrDefault(item.name(), MissingList.Need.ALL)));
          items.put(item.name(), item);
        } catch (IOException e) {
          failures.put(item, Text.reason(e));
        }
      }
      if (changes != null && !files.isEmpty() && at + ROUND_FILES >= files.size()) {
        entries.add(changes);
      }
      sendRound(entries, items, failures, changes == null);
    }
    return failures;
  }

  private void sendRound(
      List<OutgoingEntry> entries,
      Map<FileName, Item> items,
      Map<Item, String> failures,
      boolean surveys)
      throws IOException, InterruptedException {
    var outcomes = new Outcomes();
    var round = new Round(flow, total, entries, MORE, outcomes);
    try {
      round.send(surveys);
    } finally {
      total += round.listed().size();
    }
    if (writer.isStopping()) {
      throw new InterruptedIOException("stopped");
    }
    for (ListedFile sent : round.listed()) {
      Item item = items.get(sent.name());
      IOException cause = outcomes.failures.get(sent.name());
      if (item == null && cause != null) {
        throw cause;
      } else if (item != null && (cause != null || sent.version().digest() != digestOf(item))) {
        failures.put(
            item, cause != null ? Text.reason(cause) : "it changed while it was being read");
      }
    }
  }

  private static int digestOf(Item item) {
    return ByteBuffer.wrap(requireNonNull(item.content()).bytes()).getInt();
  }

  private Path pathOf(FileName name) {
    Path path = settings.tree();
    for (FileName part : name.parts().stream().skip(1).toList()) {
      path = part.in(path);
    }
    return path;
  }

  private static OutgoingEntry entryOf(Path path, FileName name) throws IOException {
    Node node = Node.read(path, name, null);
    if (!node.isRegularFile()) {
      throw new IOException("it changed while it was being read");
    }
    return OutgoingEntry.of(node, name).with(Handling.Sending.MIRROR);
  }

  private final class Outcomes implements Round.Listener {
    private final Map<FileName, IOException> failures = new HashMap<>();

    @Override
    public boolean failed(OutgoingEntry item, IOException cause) {
      failures.put(item.name(), cause);
      return cause instanceof InterruptedIOException;
    }

    @Override
    public void sent(OutgoingEntry item) {
      if (!item.name().lastPart().equals(IndexFile.CHANGES)) {
        status.increment(Metric.FILES_SENT);
        status.emit(new Event.FileSent(status.channel(), item.name(), item.size(), false));
      }
    }
  }
}
