package io.anyorder.sender.internal.journal;

import io.anyorder.common.internal.files.FileFormat;
import io.anyorder.common.internal.files.Manifest;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/** Chooses the past entries that a sender repeats, so that a receiver can name what it lost. */
public final class HistoryRepeater {
  /** Leaves a quarter of a minute for the entries to arrive. */
  public static final Duration INTERVAL = Duration.ofSeconds(45);

  private static final int LATEST = 1000;
  private static final int OLDER = FileFormat.MAX_BATCH_ENTRIES;

  /** One cursor goes round this many entries, and another round the whole journal. */
  private static final long[] SPANS = {16 * LATEST, Long.MAX_VALUE};

  private final Journal journal;
  private final long flow;
  private final long base;
  private final long[] cursors = new long[SPANS.length];

  /** The journal's next entry is this flow's first. */
  public HistoryRepeater(Journal journal, long flow) {
    this.journal = journal;
    this.flow = flow;
    base = journal.next();
  }

  /** The manifests of one interval. */
  public List<Manifest> next() {
    long end = journal.next();
    long latest = Math.max(journal.oldest(), end - LATEST);
    List<Journal.Run> runs = new ArrayList<>();
    // An empty run of this flow comes first, and introduces the journal to a new receiver.
    runs.add(new Journal.Run(flow, base, end, false, 0, List.of()));
    runs.addAll(journal.read(latest, end));
    for (int i = 0; i < SPANS.length; i++) {
      long floor = Math.max(journal.oldest(), end - Math.min(end, SPANS[i]));
      long ceiling = i == 0 ? latest : Math.max(floor, end - SPANS[i - 1]);
      long to = cursors[i] > floor ? Math.min(cursors[i], ceiling) : ceiling;
      cursors[i] = Math.max(floor, to - OLDER);
      runs.addAll(journal.read(cursors[i], to));
    }
    return runs.stream().map(run -> toManifest(run, end - base)).toList();
  }

  private Manifest toManifest(Journal.Run run, long total) {
    Set<Manifest.Flag> flags =
        run.isRepeat()
            ? Set.of(Manifest.Flag.MORE, Manifest.Flag.REPEAT)
            : Set.of(Manifest.Flag.MORE);
    return new Manifest(
        flags,
        total,
        new Manifest.History(
            run.flow(), Manifest.Listing.of(run.first() - run.base(), run.files())),
        journal.place(run.base()));
  }
}
