package io.anyorder.sender.internal.files;

import static java.util.Objects.requireNonNull;

import io.anyorder.daemon.internal.files.FileName;
import io.anyorder.daemon.internal.files.Manifest;
import io.anyorder.daemon.internal.files.MissingList;
import io.anyorder.daemon.internal.files.Placement;
import io.anyorder.daemon.internal.network.OutboundLink;
import io.anyorder.daemon.internal.status.Figures;
import io.anyorder.daemon.internal.status.Notices;
import io.anyorder.daemon.internal.status.Throttle;
import io.anyorder.protocol.internal.wire.Content;
import io.anyorder.sender.internal.source.MessageWriter;
import io.anyorder.sender.internal.source.Source;
import io.anyorder.transport.internal.report.Text;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotDirectoryException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.UnaryOperator;

/**
 * Sends the files that appear in a folder, and moves each to {@code .sent} once its last packet has
 * been sent, or the receiver has confirmed it. The folder is the only state, so a restart may send
 * a file twice but never loses one.
 *
 * <p>The folder is polled, because that also works on network file systems and container mounts.
 */
public final class WatchSource implements Source {
  private static final String SENT = ".sent";

  /** How long a file must stay unchanged. FAT has the coarsest common file times: 2 s. */
  private static final Duration SETTLE = Duration.ofSeconds(2);

  private static final List<String> UNFINISHED_SUFFIXES = List.of(".part", ".tmp", ".crdownload");

  /** Limits on a round. Files are moved to {@code .sent} only when their round ends. */
  private static final int ROUND_FILES = 10_000;

  private static final long ROUND_BYTES = 32 << 20;

  /** A round's listing is repeated after these delays, in case an outage lost the whole round. */
  private static final List<Duration> LISTING_REPEAT_DELAYS =
      List.of(Duration.ofSeconds(5), Duration.ofMinutes(1));

  private record ListingRepeat(long dueAt, List<Manifest.Listing> listings) {}

  private record SeenFile(
      Path path, FileName name, BasicFileAttributes attributes, long unchangedSince) {}

  private final Path folder;
  private final Repeats repeats;
  private final PriorityQueue<ListingRepeat> listingRepeats =
      new PriorityQueue<>(Comparator.comparingLong(ListingRepeat::dueAt));

  private final Notices notices;
  private final Throttle warnings;
  private final AtomicLong sent = new AtomicLong();
  private final AtomicLong bytesRead = new AtomicLong();
  private Map<Path, SeenFile> seen = Map.of();
  private long lossesBeforeRound;
  private long nextIndex;

  /** A file is complete when it has not changed for {@link #SETTLE} and no writer has it open. */
  public WatchSource(Path folder, Repeats repeats, Notices notices) throws IOException {
    this.repeats = repeats;
    this.folder = folder.toRealPath();

    this.notices = notices;
    warnings = new Throttle(notices::warn, 5);
    if (!Files.isDirectory(this.folder)) {
      throw new NotDirectoryException(folder.toString());
    }
    if (!Files.isWritable(this.folder)) {
      throw new FileSystemException(
          folder.toString(), null, "not writable, so sent files could not be moved to .sent");
    }
  }

  @Override
  public Content content() {
    return Content.FILES;
  }

  @Override
  public boolean run(MessageWriter writer) throws IOException, InterruptedException {
    FileSender files = new FileSender(writer, bytesRead, () -> hasLinkFailed(writer));
    Confirmer confirmer = new Confirmer(writer, notices);
    notices.say("watching " + Text.printable(folder.toString()));
    while (!writer.isStopping()) {
      scan(writer);
      repeatListings(writer);
      List<SeenFile> ready = settled();
      boolean canSend = writer.link().isSufficient();
      if (!canSend && !ready.isEmpty()) {
        warnings.warn(
            () ->
                Figures.count(ready.size(), "file")
                    + (ready.size() == 1 ? " is" : " are")
                    + " waiting until packets can leave");
      }
      if (!canSend || !sendRound(ready, files, confirmer, writer)) {
        writer.pause(SETTLE.dividedBy(8));
      }
    }
    return true;
  }

  /** With --confirm, only the receiver's answer decides whether a file has arrived. */
  private boolean hasLinkFailed(MessageWriter writer) {
    return !repeats.confirm() && writer.link().losses() > lossesBeforeRound;
  }

  private void repeatListings(MessageWriter writer) throws InterruptedException {
    while (!listingRepeats.isEmpty() && listingRepeats.element().dueAt - System.nanoTime() <= 0) {
      Round.announce(
          writer, Set.of(Manifest.Flag.MORE), nextIndex, listingRepeats.remove().listings, true);
    }
  }

  @Override
  public long contentBytes(long messageBytesSent) {
    return bytesRead.get();
  }

  @Override
  public boolean keepsWhatFailed() {
    return true;
  }

  @Override
  public Map<String, Long> counters() {
    return Map.of("files_sent", sent.get());
  }

  private void scan(MessageWriter writer) throws IOException, InterruptedException {
    Map<Path, SeenFile> found = new LinkedHashMap<>();
    Tree.walkContents(
        folder,
        UnaryOperator.identity(),
        new Tree.Visitor() {
          @Override
          public boolean accepts(FileName part) {
            return !part.startsWith(".") && UNFINISHED_SUFFIXES.stream().noneMatch(part::endsWith);
          }

          @Override
          public void visit(Path path, FileName name, BasicFileAttributes attributes)
              throws IOException {
            if (attributes.isRegularFile()) {
              SeenFile before = seen.get(path);
              boolean same = before != null && FileSender.isSame(before.attributes, attributes);
              found.put(
                  path, same ? before : new SeenFile(path, name, attributes, System.nanoTime()));
            } else if (!attributes.isDirectory()) {
              throw new IOException("not a regular file");
            }
          }

          @Override
          public void failed(FileName name, IOException cause) {
            notSent(name, cause);
          }

          @Override
          public boolean isDone() {
            return writer.isStopping();
          }
        });
    seen = found;
  }

  private List<SeenFile> settled() {
    long now = System.nanoTime();
    Map<Path, SeenFile> unchanged = new LinkedHashMap<>(seen);
    unchanged.values().removeIf(file -> now - file.unchangedSince < SETTLE.toNanos());
    if (!unchanged.isEmpty()) {
      unchanged.keySet().removeAll(OpenFiles.beingWritten(unchanged.keySet()));
    }
    return List.copyOf(unchanged.values());
  }

  /** Returns whether any file was sent. */
  private boolean sendRound(
      List<SeenFile> ready, FileSender files, Confirmer confirmer, MessageWriter writer)
      throws IOException, InterruptedException {
    List<Item> items = choose(ready);
    if (items.isEmpty()) {
      return false;
    }
    OutboundLink link = writer.link();
    link.checkUntilKnown();
    lossesBeforeRound = link.losses();
    Round.Listener listener =
        (item, cause) -> {
          seen.remove(item.path()); // The file must settle again before the next attempt.
          notSent(item.name(), cause);
          return true;
        };
    Round round = new Round(writer, files, nextIndex, items, true, listener);
    boolean isComplete = round.send(item -> MissingList.Need.all(), repeats, confirmer);
    nextIndex = round.end();
    LISTING_REPEAT_DELAYS.forEach(
        delay ->
            listingRepeats.add(
                new ListingRepeat(System.nanoTime() + delay.toNanos(), round.listings())));
    link.checkUntilKnown();
    for (Item file : round.sentItems()) {
      seen.remove(file.path());
      if (isComplete && !hasLinkFailed(writer)) {
        moveToSent(file);
      } else {
        notSent(
            file.name(), new IOException(isComplete ? "the link failed" : "it was not confirmed"));
      }
    }
    return !round.sentItems().isEmpty() && !hasLinkFailed(writer);
  }

  private List<Item> choose(List<SeenFile> ready) {
    List<Item> items = new ArrayList<>();
    long bytes = 0;
    for (Iterator<SeenFile> each = ready.iterator();
        each.hasNext() && items.size() < ROUND_FILES && bytes < ROUND_BYTES; ) {
      SeenFile file = each.next();
      try {
        items.add(Item.of(file.path, file.name, file.attributes, true));
        bytes += file.attributes.size();
      } catch (IOException e) {
        seen.remove(file.path);
        notSent(file.name, e);
      }
    }
    return items;
  }

  private void moveToSent(Item file) throws IOException {
    List<FileName> parts = FileName.of(SENT).child(file.name()).parts();
    try {
      if (FileSender.isUnchanged(file.path(), requireNonNull(file.expectedAttributes()))) {
        Path target =
            new Placement(folder, changed -> {}).folder(parts.subList(0, parts.size() - 1));
        Placement.move(file.path(), target, parts.get(parts.size() - 1), false);
      }
    } catch (NoSuchFileException e) {
      // The file was removed in the meantime.
    } catch (IOException e) {
      throw new IOException(
          "cannot move %s to %s: %s".formatted(file.name(), SENT, Text.reason(e)), e);
    }
    sent.incrementAndGet();
    notices.say("sent " + file.name() + " (" + Figures.bytes(file.size()) + ")");
  }

  private void notSent(FileName name, IOException cause) {
    if (!(cause instanceof NoSuchFileException)) {
      warnings.warn(() -> "not sent yet: " + name + ": " + Text.reason(cause));
    }
  }
}
