package io.anyorder.cli.internal.accounts;

import io.anyorder.daemon.internal.files.Entry;
import io.anyorder.daemon.internal.files.FileName;
import io.anyorder.sender.internal.journal.Journal;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;

/** What was sent and what reached the far disk, kept apart from the journal and the ledger. */
final class Truth {
  /** One request to send a version of a file. Passes and repeats after a crash belong to it. */
  static final class Send {
    final String name;
    final long version;
    final boolean isDropped;

    /** Whether the receiver can learn the name: from a journal, or from a listing that came. */
    boolean isAnnounced;

    /** The steps at which the send's last round began and ended. */
    long beganAt;

    long endedAt;
    int deliveries;

    Send(String name, long version, boolean isDropped) {
      this.name = name;
      this.version = version;
      this.isDropped = isDropped;
    }

    Journal.Item item() {
      return new Journal.Item(FileName.of(name), version);
    }

    Entry entry() {
      return Entry.listed(FileName.of(name), version);
    }
  }

  final List<Send> sends = new ArrayList<>();

  /** The version that was last put on the far disk under each name. */
  final Map<String, Long> placed = new HashMap<>();

  /** The step of the first contact with the journal, or 0 if the receiver ran from its start. */
  long contactAt = -1;

  Send add(String name, long version, boolean isDropped) {
    sends.add(new Send(name, version, isDropped));
    return sends.get(sends.size() - 1);
  }

  /**
   * The names that were announced, and that neither that send nor a later one delivered. Two cases
   * may or may not be listed: a round that the first contact fell into, and a lost send of a
   * version that another send delivered.
   */
  Set<String> missing(boolean withOpenCases) {
    Set<String> names = new TreeSet<>();
    for (Send send : sends) {
      boolean counts =
          !send.isDropped || (withOpenCases ? send.endedAt : send.beganAt) >= contactAt;
      if (send.deliveries > 0) {
        names.remove(send.name);
      } else if (send.isAnnounced && counts) {
        if (withOpenCases
            || sends.stream()
                .noneMatch(other -> other.version == send.version && other.deliveries > 0)) {
          names.add(send.name);
        } else {
          names.remove(send.name);
        }
      }
    }
    return names;
  }
}
