package io.anyorder.sender.internal.mirror;

import static java.util.Objects.requireNonNull;

import io.anyorder.common.internal.files.FileName;
import io.anyorder.common.internal.files.Manifest;
import io.anyorder.common.internal.files.MissingList;
import io.anyorder.common.internal.mirror.Content;
import io.anyorder.common.internal.mirror.IndexFile;
import io.anyorder.common.internal.mirror.Item;
import io.anyorder.common.internal.status.Status;
import io.anyorder.protocol.internal.runtime.RangeSet;
import io.anyorder.sender.internal.files.Repeats;
import io.anyorder.sender.internal.source.FlowWriter;
import io.anyorder.status.Event;
import io.anyorder.status.Metric;
import io.anyorder.status.Problem;
import io.anyorder.transport.internal.report.Text;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.PrimitiveIterator;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * Makes the runs of one mirror. A run scans the tree, and sends what the receiver lacks: by its
 * answers if it gives any, else by its missing list if there is one, and else by the record.
 */
public final class MirrorSender {
  /**
   * One to learn that the receiver's index is wrong, one to mend it, and one for a change
   * meanwhile.
   */
  private static final int MAX_ATTEMPTS = 3;

  private final MirrorSettings settings;
  private final FlowWriter writer;
  private final Status status;
  private final MirrorFlow flow;
  private final Path recordFile;
  private Map<FileName, String> reported = Map.of();

  /** The latest run that has been announced, or 0. */
  private long announced;

  private boolean isConfirmed;

  public MirrorSender(MirrorSettings settings, Repeats repeats, FlowWriter writer, Status status) {
    this.settings = settings;
    this.writer = writer;
    this.status = status;
    flow = new MirrorFlow(settings, repeats, writer, status);
    recordFile = settings.records().resolve("record");
  }

  /** Whether the receiver has said that its copy equals the latest run. */
  public boolean isConfirmed() {
    return isConfirmed;
  }

  /** Says that the latest run is over, so that a receiver which has missed it can tell. */
  public void announceEnd(boolean isLast) throws InterruptedException {
    if (announced > 0) {
      flow.announce(announced, true, isLast);
    }
  }

  /**
   * Call {@link #announceEnd} afterwards, even if it fails.
   *
   * @return whether nothing had to be skipped
   */
  public boolean run(@Nullable MissingList list) throws IOException, InterruptedException {
    isConfirmed = false;
    MirrorRecord record = load();
    SourceTree tree = scan(record);
    long before = record.run();
    Map<FileName, Item> replaced = record.update(tree.items(), settings.clock().millis());
    if (record.run() > before) {
      status.info(
          "the run of "
              + settings.name()
              + " at "
              + Instant.ofEpochMilli(record.run())
              + " has "
              + record.describeRun());
    }
    tree.items().clear();
    Map<Item, String> failures = deliver(record, list);
    failures.forEach((item, why) -> tree.skipped().put(item.name(), why));
    Set<Content> unsent = failures.keySet().stream().map(Item::content).collect(Collectors.toSet());
    if (!unsent.isEmpty() && record.holdBack(unsent, replaced, settings.clock().millis())) {
      failures = deliver(record, null);
    }
    report(tree.skipped());
    if (failures.isEmpty()) {
      record.markSent();
      record.save(recordFile);
    }
    return failures.isEmpty() && tree.skipped().isEmpty();
  }

  private MirrorRecord load() throws IOException {
    try {
      return new MirrorRecord(IndexFile.read(recordFile));
    } catch (IndexFile.DamagedException e) {
      status.warn(
          Problem.RECORDS,
          "starting afresh, since "
              + Text.printable(recordFile.toString())
              + " cannot be read: "
              + Text.reason(e));
      return new MirrorRecord();
    } catch (NoSuchFileException first) {
      return new MirrorRecord();
    }
  }

  private SourceTree scan(MirrorRecord record) throws IOException {
    status.set(Metric.UNREADABLE, 0);
    try {
      return SourceTree.scan(settings, record.items(), writer::isStopping);
    } catch (IOException e) {
      status.set(Metric.UNREADABLE, writer.isStopping() ? 0 : 1);
      throw new IOException(
          "nothing of " + settings.name() + " is sent or deleted: " + Text.reason(e), e);
    }
  }

  /** Returns the files that could not be sent. */
  private Map<Item, String> deliver(MirrorRecord record, @Nullable MissingList list)
      throws IOException, InterruptedException {
    record.save(recordFile);
    writer.checkLink();
    long linkLosses = writer.linkLosses();
    announced = record.run();
    flow.announce(announced, false, false);
    writer.awaitFirstAnswer();
    Map<Item, String> failures = deliverByAnswers(record);
    if (failures == null) {
      failures = deliverOneWay(record, list);
      writer.checkLink();
      if (writer.linkLosses() > linkLosses) {
        throw new IOException("the link failed, so the next run sends these changes again");
      }
    }
    return failures;
  }

  /** Returns null if the receiver does not answer, or stops answering. */
  private @Nullable Map<Item, String> deliverByAnswers(MirrorRecord record)
      throws IOException, InterruptedException {
    RangeSet lacking = new RangeSet();
    for (int attempt = 0; ; attempt++) {
      RangeSet runs = flow.ask(Manifest.Subject.RUNS);
      if (runs == null) {
        return null;
      } else if (runs.bound() > record.run() + 1) {
        throw new IOException(
            "the copy is from a later run, of %s; check this host's clock, and that no other sender mirrors %s"
                .formatted(Instant.ofEpochMilli(runs.bound() - 1), settings.name()));
      } else if (attempt > 0 && lacking.isEmpty() && runs.nextAbsent(0) > record.run()) {
        isConfirmed = true;
        return Map.of();
      } else if (attempt == MAX_ATTEMPTS) {
        throw new IOException(
            "the receiver cannot make its copy of " + settings.name() + " whole; see its log");
      }
      flow.send(flow.entryOf(record.changesBeyond(runs)), List.of(), Map.of());
      lacking = flow.ask(Manifest.Subject.CONTENTS);
      List<Item> files = lacking == null ? List.of() : filesAt(lacking, record);
      if (!files.isEmpty()) {
        Map<Item, String> failures = flow.send(null, files, Map.of());
        if (!failures.isEmpty()) {
          return failures;
        }
        lacking = flow.ask(Manifest.Subject.CONTENTS);
      }
      if (lacking == null) {
        return null;
      }
    }
  }

  private static List<Item> filesAt(RangeSet places, MirrorRecord record) {
    PrimitiveIterator.OfLong place = LongStream.iterate(0, at -> at + 1).iterator();
    return record.filesWith(item -> places.contains(place.nextLong()));
  }

  private Map<Item, String> deliverOneWay(MirrorRecord record, @Nullable MissingList list)
      throws IOException, InterruptedException {
    RangeSet runs = new RangeSet();
    runs.addAll(record.sent, 0);
    Map<FileName, MissingList.Need> needs = new HashMap<>();
    MissingList.Copy copy = list == null ? null : list.copyOf(settings.name());
    if (list != null) {
      status.info("sending what the copy of " + settings.name() + " lacks");
      runs.removeAll(requireNonNull(copy).runs().gaps(0, IndexFile.END_OF_TIME));
      list.files().forEach(file -> needs.put(file.name(), file.need()));
    }
    Set<Long> lacking = copy == null ? Set.of() : copy.lacking();
    List<Item> files =
        record.filesWith(
            item ->
                !runs.contains(item.local().contentIn())
                    || (!lacking.isEmpty()
                        && item.content() != null
                        && lacking.contains(item.content().fingerprint(record.salt))));
    // What came of a file in a run that the list knows nothing of may be of another version.
    files.stream()
        .filter(item -> !runs.contains(item.local().contentIn()))
        .forEach(item -> needs.remove(item.name()));
    return flow.send(flow.entryOf(record.changesBeyond(runs)), files, needs);
  }

  /** Each is named once, for as long as its trouble lasts. */
  private void report(Map<FileName, String> skipped) {
    skipped.forEach(
        (name, why) -> {
          if (!why.equals(reported.get(name))) {
            status.increment(Metric.FILES_SKIPPED);
            status.emit(new Event.FileSkipped(status.channel(), name, why));
          }
        });
    reported = skipped;
  }
}
