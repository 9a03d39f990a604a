package io.anyorder.cli.internal.accounts;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.daemon.internal.files.Entry;
import io.anyorder.daemon.internal.files.FileName;
import io.anyorder.daemon.internal.files.Manifest;
import io.anyorder.receiver.internal.ledger.Arrival;
import io.anyorder.receiver.internal.ledger.Ledger;
import io.anyorder.sender.internal.journal.Journal;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The files in accounts-1 have version 1 of each format. Never write them again. */
class StoredAccountsTest {
  @TempDir Path folder;

  @BeforeEach
  void copyFiles() throws IOException {
    for (String name : List.of("entries", "state", "ledger")) {
      try (InputStream in = requireNonNull(getClass().getResourceAsStream("/accounts-1/" + name))) {
        Files.copy(in, folder.resolve(name));
      }
    }
  }

  @Test
  void aJournalOpensWithItsIdentityEntriesFatesAndOpenRound() throws IOException {
    try (var journal = new Journal(folder, () -> Instant.ofEpochSecond(1060), History.NOTICES)) {
      assertThat(journal.place(0))
          .isEqualTo(new Manifest.JournalPlace(-3919615902703785190L, 0, 60));
      assertThat(journal.read(0, journal.next()))
          .containsExactly(
              new Journal.Run(7, 0, 0, false, List.of(item("a", 1), item("b", 2), item("c", 3))),
              new Journal.Run(7, 0, 3, true, List.of(item("b", 2))));
      assertThat(journal.fateOf(item("a", 1))).isEqualTo(Journal.Fate.SENT);
      assertThat(journal.fateOf(item("c", 3))).isEqualTo(Journal.Fate.MAY_BE_SENT);
    }
  }

  @Test
  void aLedgerOpensWithItsLossesAndTheFileThatWasBeingPlaced() throws IOException {
    try (var ledger = new Ledger(folder.resolve("ledger"), "2.part"::equals, History.NOTICES)) {
      assertThat(ledger.missing().flatMap(List::stream)).containsExactly(FileName.of("b"));
      assertThat(ledger.totals()).isEqualTo(new Ledger.Totals(1, 1, 0));
      assertThat(ledger.isLatest(Arrival.of(8, 0, Entry.listed(FileName.of("a"), 1)))).isTrue();
    }
  }

  private static Journal.Item item(String name, long version) {
    return new Journal.Item(FileName.of(name), version);
  }
}
