package io.anyorder.receiver.internal.state;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.common.internal.status.Status;
import io.anyorder.protocol.SharedKey;
import io.anyorder.protocol.internal.message.Bookmark;
import io.anyorder.protocol.internal.runtime.RangeSet;
import io.anyorder.protocol.internal.wire.Content;
import io.anyorder.protocol.internal.wire.Label;
import io.anyorder.protocol.internal.wire.Position;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class BookmarkFileTest {
  private final List<String> warnings = new CopyOnWriteArrayList<>();
  @TempDir Path folder;

  @Test
  void bookmarksAndTheEpochOfForgottenOnesComeBack() throws Exception {
    BookmarkFile file = open();
    file.keep(bookmark(1));
    file.keep(bookmark(2));
    file.forget(bookmark(1).flow(), 77);
    file.close();

    file = open();
    assertThat(file.all()).usingRecursiveComparison().isEqualTo(List.of(bookmark(2)));
    assertThat(file.firstFreshEpoch()).isEqualTo(77);
    file.close();
    assertThat(warnings).isEmpty();
  }

  @Test
  void anEmptyRecordLeavesNothingBehind() throws Exception {
    open().close();
    assertThat(folder).isEmptyDirectory();
  }

  @Test
  void damageCostsOnlyWhatItTouchesAndIsReported() throws Exception {
    BookmarkFile file = open();
    file.keep(bookmark(1));
    file.keep(bookmark(2));
    file.close();
    byte[] bytes = Files.readAllBytes(path());
    bytes[40] ^= 1;
    Files.write(path(), bytes);

    file = open();
    assertThat(file.all()).extracting(each -> each.flow().id()).containsExactly(2L);
    file.close();
    assertThat(warnings).singleElement().asString().contains("damaged", "in doubt");
  }

  @Test
  void aLaterReleasesFileIsLeftAlone() throws Exception {
    Files.createDirectories(path().getParent());
    Files.writeString(path(), "anyorder flows 2\n");
    BookmarkFile file = open();
    file.keep(bookmark(1));
    file.close();
    assertThat(path()).hasContent("anyorder flows 2\n");
    assertThat(warnings).singleElement().asString().contains("later release");
  }

  @Test
  void receiversDoNotShareAFile() throws Exception {
    BookmarkFile first = open();
    first.keep(bookmark(1));
    BookmarkFile second = open();
    second.keep(bookmark(2));
    first.close();
    second.close();
    assertThat(path().getParent().toFile().list()).containsOnly("flows-0", "flows-0-2");

    var one = new InetSocketAddress("127.0.0.1", 1);
    var two = new InetSocketAddress("127.0.0.1", 2);
    assertThat(
            List.of(
                BookmarkFile.nameFor(List.of(one), null),
                BookmarkFile.nameFor(List.of(two), null),
                BookmarkFile.nameFor(List.of(one), SharedKey.generate()),
                BookmarkFile.nameFor(List.of(one), SharedKey.generate())))
        .doesNotHaveDuplicates();
    assertThat(BookmarkFile.nameFor(List.of(one, two), null))
        .isEqualTo(BookmarkFile.nameFor(List.of(two, one), null));
  }

  private Path path() {
    return folder.resolve("state/flows-0");
  }

  private BookmarkFile open() {
    return new BookmarkFile(path(), new Status(event -> warnings.add(event.toString())));
  }

  private static Bookmark bookmark(long id) {
    RangeSet done = RangeSet.of(0, 10);
    done.add(12, 15);
    return new Bookmark(
        new Bookmark.Identity(
            id, 3, new Label(Content.LINE_BATCHES, "logs"), new InetSocketAddress("::1", 40_000)),
        Bookmark.State.STOPPED,
        new Bookmark.Place(5, new Position(10, 3), 999, 100, 101),
        done,
        new Bookmark.Output(4, 2, true));
  }
}
