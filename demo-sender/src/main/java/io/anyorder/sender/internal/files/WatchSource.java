package io.anyorder.sender.internal.files;

import static java.util.Objects.requireNonNull;

import io.anyorder.daemon.internal.files.FileName;
import io.anyorder.daemon.internal.files.Manifest;
import io.anyorder.daemon.internal.files.MissingList;
import io.anyorder.daemon.internal.status.Figures;
import io.anyorder.daemon.internal.status.Notices;
import io.anyorder.daemon.internal.status.Throttle;
import io.anyorder.protocol.internal.wire.Content;
import io.anyorder.sender.internal.journal.HistoryRepeater;
import io.anyorder.sender.internal.journal.Journal;
import io.anyorder.sender.internal.source.MessageWriter;
import io.anyorder.sender.internal.source.Source;
import io.anyorder.transport.internal.report.Text;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotDirectoryException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.Set;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Sends the files that appear in a folder, and moves each to {@code .sent} once its last packet has
 * left, or the receiver has confirmed it. The journal numbers them, so that a receiver can tell
 * what it lacks even after either end has restarted.
 */
public final class WatchSource implements Source {
  /** The limits of a round. Files are moved to {@code .sent} only when their round ends. */
  private static final int ROUND_FILES = 10_000;

  private static final long ROUND_BYTES = 32 << 20;
  private static final Duration POLL = Duration.ofMillis(250);

  /** How long a file waits that could not be moved, or that the receiver did not confirm. */
  private static final Duration RETRY = Duration.ofMinutes(1);

  /** An idle sender repeats its latest number this often. */
  private static final long CHECKPOINT_NANOS = TimeUnit.SECONDS.toNanos(5);

  /** Receivers of 0.2.0 know no journal, so a round's listing is repeated after these delays. */
  private static final List<Duration> LISTING_REPEAT_DELAYS =
      List.of(Duration.ofSeconds(5), Duration.ofMinutes(1));

  /**
   * The files that a source takes. With a source for each size, a small file waits for no large
   * one.
   */
  public enum Sizes {
    ALL,
    SMALL,
    LARGE;

    /** Under half a second at 20 Mbit/s. */
    private static final long MAX_SMALL_BYTES = 1 << 20;

    boolean contain(Item item) {
      return this == ALL || (this == SMALL) == (item.size() <= MAX_SMALL_BYTES);
    }
  }

  private record ListingRepeat(
      long dueAt, Set<Manifest.Flag> flags, List<Manifest.Listing> listings) {}

  private final Path folder;
  private final Sizes sizes;
  private final Repeats repeats;
  private final Notices notices;
  private final Throttle warnings;
  private final DropFolder dropFolder;
  private final SentFolder sentFolder;
  private final PriorityQueue<ListingRepeat> listingRepeats =
      new PriorityQueue<>(Comparator.comparingLong(ListingRepeat::dueAt));
  private final AtomicLong sent = new AtomicLong();
  private final AtomicLong bytesRead = new AtomicLong();

  public WatchSource(WatchSettings settings, Sizes sizes, Repeats repeats, Notices notices)
      throws IOException {
    this.sizes = sizes;
    this.repeats = repeats;
    this.notices = notices;
    folder = settings.folder().toRealPath();
    warnings = new Throttle(notices::warn, 5);
    if (!Files.isDirectory(folder)) {
      throw new NotDirectoryException(settings.folder().toString());
    } else if (!Files.isWritable(folder)) {
      throw new FileSystemException(
          settings.folder().toString(),
          null,
          "not writable, so sent files could not be moved to .sent");
    }
    dropFolder = new DropFolder(folder, settings, this::notSent);
    sentFolder = new SentFolder(folder, settings.keepSent(), notices);
  }

  @Override
  public Content content() {
    return Content.FILES;
  }

  @Override
  public boolean run(MessageWriter writer) throws IOException, InterruptedException {
    try (var journal =
        new Journal(
            folder.resolve(
                FileName.OWN_PREFIX + (sizes == Sizes.LARGE ? "journal-large" : "journal")),
            InstantSource.system(),
            notices)) {
      if (sizes != Sizes.LARGE) {
        notices.say("watching " + Text.printable(folder.toString()));
      }
      new Watcher(writer, journal).run();
    }
    return true;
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

  private void notSent(FileName name, IOException cause) {
    if (!(cause instanceof NoSuchFileException)) {
      warnings.warn(() -> "not sent yet: " + name + ": " + Text.reason(cause));
    }
  }

  /** One run of the source. */
  private final class Watcher implements Round.Listener {
    private final MessageWriter writer;
    private final Journal journal;
    private final long base;
    private final Announcer announcer;
    private final FileSender files;
    private final Confirmer confirmer;
    private long lossesBeforeRound;
    private long checkpointAt = System.nanoTime();

    Watcher(MessageWriter writer, Journal journal) {
      this.writer = writer;
      this.journal = journal;
      base = journal.next();
      announcer = new Announcer(writer, () -> journal.place(base));
      files = new FileSender(writer, repeats.compress(), bytesRead, this::hasLinkFailed);
      confirmer = new Confirmer(writer, announcer, notices);
    }

    @SuppressWarnings("FutureReturnValueIgnored") // It runs until the timer is shut down.
    void run() throws InterruptedException {
      var history = new HistoryRepeater(journal, writer.flowId());
      Runnable repeat =
          () ->
              writer.sendBackgroundMessages(history.next().stream().map(Manifest::write).toList());
      ScheduledExecutorService timer =
          Executors.newSingleThreadScheduledExecutor(
              new DefaultThreadFactory("anyorder-journal", true));
      writer.link().checkUntilKnown();
      repeat.run();
      long interval = HistoryRepeater.INTERVAL.toMillis();
      timer.scheduleAtFixedRate(repeat, interval, interval, TimeUnit.MILLISECONDS);
      try {
        while (!writer.isStopping()) {
          poll();
        }
      } finally {
        timer.shutdown();
        timer.awaitTermination(1, TimeUnit.MINUTES);
      }
    }

    @Override
    public boolean failed(Item item, IOException cause) {
      dropFolder.putOff(item, Duration.ofSeconds(2));
      notSent(item.name(), cause);
      return true;
    }

    private void poll() throws InterruptedException {
      if (dropFolder.scan(writer::isStopping, item -> fateOf(item) != null)) {
        journal.retainFates(dropFolder::contains);
      }
      sentFolder.tidy();
      Map<Boolean, List<Item>> bySent =
          dropFolder.ready(sizes::contain).stream()
              .collect(Collectors.partitioningBy(item -> fateOf(item) == Journal.Fate.SENT));
      moveToSent(requireNonNull(bySent.get(true)));
      List<Item> ready = requireNonNull(bySent.get(false));
      if (!ready.isEmpty() && !writer.link().isSufficient()) {
        warnings.warn(
            () ->
                Figures.count(ready.size(), "file")
                    + (ready.size() == 1 ? " is" : " are")
                    + " waiting until packets can leave");
      } else if (!ready.isEmpty() && sendRound(ready)) {
        repeatAnnouncements();
        return;
      }
      repeatAnnouncements();
      writer.pause(POLL);
    }

    private void repeatAnnouncements() throws InterruptedException {
      long now = System.nanoTime();
      while (!listingRepeats.isEmpty() && listingRepeats.element().dueAt - now <= 0) {
        ListingRepeat due = listingRepeats.remove();
        announcer.announce(due.flags, journal.next() - base, due.listings, true);
        checkpointAt = now + CHECKPOINT_NANOS;
      }
      if (now - checkpointAt >= 0) {
        announcer.announce(Set.of(Manifest.Flag.MORE), journal.next() - base, List.of(), true);
        checkpointAt = now + CHECKPOINT_NANOS;
      }
    }

    /** Returns whether any file was sent. */
    private boolean sendRound(List<Item> ready) throws InterruptedException {
      // Files that may have arrived already go in rounds of their own, which the receiver checks.
      boolean isRepeat = ready.stream().anyMatch(item -> fateOf(item) != null);
      List<Item> items =
          choose(ready.stream().filter(item -> (fateOf(item) != null) == isRepeat).toList());
      Set<Manifest.Flag> flags =
          isRepeat ? Set.of(Manifest.Flag.MORE, Manifest.Flag.REPEAT) : Set.of(Manifest.Flag.MORE);
      writer.link().checkUntilKnown();
      lossesBeforeRound = writer.link().losses();
      var round = new Round(announcer, files, journal.next() - base, items, flags, this);
      journal.openRound(
          writer.flowId(), base, isRepeat, items.stream().map(Item::toJournalItem).toList());
      String problem = "it was not confirmed";
      try {
        round.send(item -> MissingList.Need.all(), repeats, confirmer);
      } catch (IOException unconfirmed) {
        problem = Text.reason(unconfirmed);
      }
      journal.closeRound(round.size());
      LISTING_REPEAT_DELAYS.forEach(
          delay ->
              listingRepeats.add(
                  new ListingRepeat(System.nanoTime() + delay.toNanos(), flags, round.listings())));
      writer.link().checkUntilKnown();
      boolean hasLinkFailed = hasLinkFailed();
      List<Item> done = new ArrayList<>();
      for (int at = 0; at < round.size(); at++) {
        Item item = items.get(at);
        if (round.isDone(at) && !hasLinkFailed) {
          done.add(item);
          journal.setFate(item.toJournalItem(), Journal.Fate.SENT);
          sent.incrementAndGet();
        } else {
          dropFolder.putOff(item, hasLinkFailed ? Duration.ofSeconds(2) : RETRY);
          notSent(item.name(), new IOException(hasLinkFailed ? "the link failed" : problem));
        }
      }
      journal.save();
      moveToSent(done);
      done.forEach(
          item -> notices.say("sent " + item.name() + " (" + Figures.bytes(item.size()) + ")"));
      return !done.isEmpty();
    }

    private List<Item> choose(List<Item> ready) {
      List<Item> items = new ArrayList<>();
      long bytes = 0;
      for (Iterator<Item> each = ready.iterator();
          each.hasNext() && items.size() < ROUND_FILES && bytes < ROUND_BYTES; ) {
        items.add(each.next());
        bytes += items.get(items.size() - 1).size();
      }
      return items;
    }

    /** A file that cannot be moved stays known as sent, so it is never sent again. */
    private void moveToSent(List<Item> items) {
      for (Item item : items) {
        try {
          sentFolder.moveIn(item);
          journal.setFate(item.toJournalItem(), null);
          dropFolder.forget(item);
        } catch (IOException e) {
          dropFolder.putOff(item, RETRY);
          warnings.warn(
              () -> item.name() + " was sent, but cannot be moved to .sent: " + Text.reason(e));
        }
      }
      if (!items.isEmpty()) {
        journal.save();
      }
    }

    private Journal.@Nullable Fate fateOf(Item item) {
      return journal.fateOf(item.toJournalItem());
    }

    /** With --confirm, only the receiver's answer decides whether a file has arrived. */
    private boolean hasLinkFailed() {
      return !repeats.confirm() && writer.link().losses() > lossesBeforeRound;
    }
  }
}
