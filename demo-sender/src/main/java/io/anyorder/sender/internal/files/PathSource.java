package io.anyorder.sender.internal.files;

import io.anyorder.common.internal.files.FileName;
import io.anyorder.common.internal.files.FileVersion;
import io.anyorder.common.internal.files.MissingList;
import io.anyorder.common.internal.status.Notices;
import io.anyorder.common.internal.status.Progress;
import io.anyorder.common.internal.status.Throttle;
import io.anyorder.protocol.internal.wire.Content;
import io.anyorder.sender.internal.source.FlowWriter;
import io.anyorder.sender.internal.source.MessageWriter;
import io.anyorder.sender.internal.source.Source;
import io.anyorder.transport.internal.report.Text;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** Sends files and folder trees, each under its own name. */
public final class PathSource implements Source {
  private final Roots roots;
  private final @Nullable Selection only;
  private final Repeats repeats;
  private final Notices notices;
  private final Throttle warnings;
  private final AtomicLong bytesRead = new AtomicLong();
  private final AtomicLong sent = new AtomicLong();
  private final AtomicLong skipped = new AtomicLong();
  private volatile long totalBytes = Progress.UNKNOWN;
  private boolean isConfirmed;

  /**
   * Fails if a path does not exist, before anything is sent.
   *
   * @param only the only files to send; null for all
   */
  public PathSource(List<Path> paths, @Nullable MissingList only, Repeats repeats, Notices notices)
      throws IOException {
    this.repeats = repeats;
    this.notices = notices;
    warnings = new Throttle(notices::warn, 100);
    roots = new Roots(paths);
    this.only = only == null ? null : new Selection(only);
  }

  @Override
  public Content content() {
    return Content.FILES;
  }

  @Override
  public boolean run(MessageWriter writer) throws IOException, InterruptedException {
    writer.requireLink();
    return send(writer);
  }

  /** Returns whether every file was sent. */
  public boolean send(FlowWriter writer) throws IOException, InterruptedException {
    List<Item> items = find(writer);
    if (repeats.passes() != Repeats.FOREVER) {
      totalBytes =
          repeats.passes()
              * items.stream().mapToLong(item -> item.need().of(item.size()).size()).sum();
    }
    FileSender files = new FileSender(writer, repeats.compress(), false, bytesRead, () -> false);
    var announcer = new Announcer(writer, () -> null);
    Round round = new Round(announcer, files, 0, items, Set.of(), new CountingListener());
    // An interrupted walk must not be announced as the complete list.
    boolean isWalkComplete = !writer.isStopping();
    boolean isComplete =
        isWalkComplete && round.send(repeats, new Confirmer(writer, announcer, notices));
    isConfirmed = isComplete && repeats.confirm();
    if (!isComplete && round.passesDone() > 0) {
      warnings.warn(() -> "stopped before the receiver had confirmed all files");
    } else if (!isComplete) {
      warnings.warn(() -> "stopped before all files were sent");
    }
    if (!isWalkComplete) {
      files.sendInterrupted();
    }
    warnings.flush();
    return isComplete && skipped.get() == 0;
  }

  @Override
  public Progress progress(long messageBytesSent) {
    return new Progress(Math.min(bytesRead.get(), messageBytesSent), totalBytes);
  }

  @Override
  public Map<String, Long> counters() {
    return Map.of("files_sent", sent.get(), "files_skipped", skipped.get());
  }

  @Override
  public long contentBytes(long messageBytesSent) {
    return bytesRead.get();
  }

  @Override
  public boolean keepsWhatFailed() {
    return isConfirmed;
  }

  private List<Item> find(FlowWriter writer) {
    List<Item> items = new ArrayList<>();
    List<Item> unsendable = new ArrayList<>();
    Tree.Visitor visitor =
        new Tree.Visitor() {
          /** A daemon's own records are left out. */
          @Override
          public boolean accepts(Node node) {
            FileName part = node.name().lastPart();
            return node.parent() == null
                || !(part.startsWith(FileName.KEEP_FOLDER)
                    || part.startsWith(FileName.JOURNAL_FOLDER));
          }

          @Override
          public void visit(Node node) {
            FileName name = node.isRegularFile() ? uniqueName(node) : node.name();
            try {
              if (only == null) {
                items.add(Item.of(node, name));
              } else if (only.includes(name)) {
                only.narrow(Item.of(node, name))
                    .ifPresentOrElse(items::add, () -> skip(name, Selection.TOO_OLD));
              }
            } catch (IOException e) {
              failed(name, node.version(), e);
            }
          }

          @Override
          public void failed(FileName name, IOException cause) {
            failed(name, FileVersion.UNKNOWN, cause);
          }

          private void failed(FileName name, FileVersion version, IOException cause) {
            skip(name, Text.reason(cause));
            if (name.isSafe()) {
              unsendable.add(Item.skipped(name, version));
            }
          }

          @Override
          public boolean isDone() {
            return writer.isStopping();
          }
        };
    for (Roots.Root root : roots.all()) {
      Tree.walk(root.path(), root.name(), null, visitor);
    }
    if (only != null && !writer.isStopping()) {
      only.unmatched().forEach(name -> skip(name, "it is in the list, but not among the PATHs"));
    }
    items.addAll(unsendable);
    return items;
  }

  private void skip(FileName name, String why) {
    skipped.incrementAndGet();
    warnings.warn(() -> "not sent: " + name + ": " + why);
  }

  private FileName uniqueName(Node node) {
    FileName name = node.name();
    FileName unique = roots.uniqueName(name);
    if (!unique.equals(name)) {
      warnings.warn(
          () ->
              "two files are called %s, so %s is sent as %s"
                  .formatted(name, Text.printable(node.path().toString()), unique));
    }
    return unique;
  }

  private final class CountingListener implements Round.Listener {
    @Override
    public boolean failed(Item item, IOException cause) {
      skip(item.name(), Text.reason(cause));
      return false;
    }

    @Override
    public void sent(Item item) {
      sent.addAndGet(item.isFile() ? 1 : 0);
    }
  }
}
