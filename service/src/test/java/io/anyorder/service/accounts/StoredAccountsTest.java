package io.anyorder.service.accounts;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.common.internal.files.FileName;
import io.anyorder.common.internal.files.FileVersion;
import io.anyorder.common.internal.files.ListedFile;
import io.anyorder.common.internal.status.Status;
import io.anyorder.receiver.internal.ledger.Arrival;
import io.anyorder.receiver.internal.ledger.Ledger;
import io.anyorder.sender.internal.journal.Journal;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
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
  void aJournalOpensWithItsIdentityEntriesStatesAndOpenRound() throws IOException {
    for (int run = 0; run < 2; run++) {
      try (var journal = new Journal(folder, () -> 0, Status.silent())) {
        assertThat(journal.place(0).id()).isEqualTo(-3919615902703785190L);
        assertThat(journal.read(0, journal.next()))
            .map(
                each ->
                    List.of(each.flow(), each.first(), each.isRepeat(), withoutAges(each.files())))
            .containsExactly(
                List.of(7L, 0L, false, List.of(file("a", 1), file("b", 2), file("c", 3))),
                List.of(7L, 3L, true, List.of(file("b", 2))));
        assertThat(journal.unfinished(FileName.of("a")))
            .isEqualTo(new Journal.Unfinished(file("a", 1), Journal.SendState.SENT));
        assertThat(journal.unfinished(FileName.of("c")))
            .isEqualTo(new Journal.Unfinished(file("c", 3), Journal.SendState.MAY_BE_SENT));
      }
    }
  }

  @Test
  void aLedgerOpensWithItsLossesAndTheFileThatWasBeingPlaced() throws IOException {
    var repeat =
        new Arrival(8, 0, Arrival.hash(FileName.of("a")), new FileVersion(1, 5), 0, false, 0);
    for (int run = 0; run < 2; run++) {
      try (var ledger =
          new Ledger(folder.resolve("ledger"), false, "2.part"::equals, Status.silent())) {
        assertThat(ledger.wasDamaged()).isFalse();
        assertThat(ledger.missing().flatMap(List::stream)).containsExactly(file("b", 2));
        assertThat(ledger.totals()).isEqualTo(new Ledger.Totals(1, 1, 0));
        assertThat(ledger.hasArrived(repeat)).isTrue();
      }
    }
  }

  private static List<ListedFile> withoutAges(List<ListedFile> files) {
    return files.stream().map(file -> file.withAge(ListedFile.UNKNOWN_AGE)).toList();
  }

  private static ListedFile file(String name, long stamp) {
    return new ListedFile(FileName.of(name), new FileVersion(stamp, 0));
  }
}
