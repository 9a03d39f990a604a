package io.anyorder.service.accounts;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.anyorder.common.internal.files.Folders;
import io.anyorder.status.Event;
import io.anyorder.status.Problem;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What a mirror sends, in which order it changes its copy, and what it refuses to destroy. */
class MirrorTest {
  private static final int SIZE = 100_000;

  @TempDir Path folder;
  private MirrorWorld world;

  @BeforeEach
  void mirrorThreeFiles() throws Exception {
    world = new MirrorWorld(folder);
    write("index", 1);
    write("pool/a", 2);
    write("pool/b", 3);
    world.run();
    world.assertWhole();
  }

  @AfterEach
  void close() throws IOException {
    world.close();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void renamedSwappedAndCopiedFilesDoNotCross(boolean asks) throws Exception {
    long before = world.bytesSent();
    Files.move(world.tree.resolve("pool"), world.tree.resolve("moved"));
    write("moved/a", 3);
    write("moved/b", 2);
    write("twin", 1);
    assertThat(world.run(world.newFlow(), asks, null)).isTrue();

    world.assertWhole();
    assertThat(world.bytesSent() - before).isLessThan(1000);
  }

  @Test
  void aResendBringsOnlyWhatAMissedRunHad() throws Exception {
    write("missed", 4);
    world.setLinkUp(false);
    world.run();
    world.setLinkUp(true);
    write("heard", 5);
    world.run();
    assertThat(world.hasLostData()).isTrue();
    assertThat(world.copy.resolve("heard")).doesNotExist();

    long before = world.bytesSent();
    world.run(world.newFlow(), false, world.missingList());
    world.assertWhole();
    assertThat(world.hasLostData()).isFalse();
    assertThat(world.bytesSent() - before).isBetween((long) SIZE, SIZE + 1000L);
  }

  @Test
  void newFilesComeFirstThenChangedOnesAndDeletionsLast() throws Exception {
    write("index", 4);
    write("new-index", 9);
    write("pool/c", 5);
    Files.delete(world.tree.resolve("pool/a"));
    List<String> order = new ArrayList<>();
    world.onEvent(
        event -> {
          if (event instanceof Event.FileArrived file) {
            order.add(file.name() + " " + Files.exists(world.copy.resolve("pool/a")));
          }
        });
    world.run();

    world.assertWhole();
    assertThat(order).containsExactly("repo/pool/c true", "repo/new-index true", "repo/index true");
    try (Stream<Path> kept =
        Files.walk(world.copy.resolveSibling(".anyorder-keep/mirrors/repo/removed"))) {
      assertThat(kept.filter(Files::isRegularFile).map(path -> path.getFileName().toString()))
          .containsExactlyInAnyOrder("a", "index");
    }
  }

  @Test
  void aSourceThatIsEmptyOrGoneDeletesNothing() throws Exception {
    Map<String, String> before = MirrorWorld.describe(world.copy);
    Files.move(world.tree, folder.resolve("elsewhere"));
    assertThatThrownBy(world::run).hasMessageContaining("nothing of repo is sent or deleted");
    Files.createDirectory(world.tree);
    assertThatThrownBy(world::run).hasMessageContaining("it is empty");
    assertThat(MirrorWorld.describe(world.copy)).isEqualTo(before);
  }

  @Test
  void anOlderRunUndoesNothing() throws Exception {
    Map<String, String> before = MirrorWorld.describe(world.copy);
    Files.delete(world.records.resolve("record"));
    Files.delete(world.tree.resolve("index"));
    world.moveClock(Duration.ofDays(-1));
    world.run();
    assertThatThrownBy(() -> world.run(world.newFlow(), true, null))
        .hasMessageContaining("a later run");

    assertThat(MirrorWorld.describe(world.copy)).isEqualTo(before);
    assertThat(world.events)
        .anyMatch(
            event -> event instanceof Event.Warning it && it.detail().startsWith("ignoring a run"));
  }

  @Test
  void linksKeepTheirExactTargets() throws Exception {
    for (String target :
        List.of("pool/", "/", "/etc//passwd", "https://example.org//a/", "../.././x", "%41+ b")) {
      new ProcessBuilder(
              "ln", "-s", target, world.tree.resolve("link" + target.hashCode()).toString())
          .start()
          .waitFor();
    }
    world.run();
    world.assertWhole();
    assertThat(MirrorWorld.describe(world.copy).values())
        .anyMatch(item -> item.contains("https://example.org//a/"));
  }

  @Test
  void aCopyThatCannotBeUpdatedIsNamedAndStopsNothing() throws Exception {
    Path inTheWay = Files.createFile(world.copy.resolve("pool/.anyorder-x"));
    Files.move(world.tree.resolve("pool"), world.tree.resolve("moved"));
    world.run();
    assertThat(world.hasLostData()).isTrue();
    assertThat(world.events)
        .anyMatch(
            event ->
                event instanceof Event.MirrorChecked it
                    && String.valueOf(it.problem()).contains("repo/pool: "));

    Files.delete(inTheWay);
    world.run();
    world.assertWhole();
  }

  @Test
  void aRestartedReceiverStillSaysWhatItHas() throws Exception {
    world.restartReceiver(false);
    long before = world.bytesSent();
    world.run(world.newFlow(), false, world.missingList());
    assertThat(world.bytesSent() - before).isLessThan(1000);
  }

  @Test
  void aLinkInTheCopyLeadsNowhere() throws Exception {
    Path outside = Files.move(world.copy.resolve("pool"), folder.resolve("outside"));
    Files.createSymbolicLink(world.copy.resolve("pool"), outside);
    Map<String, String> before = MirrorWorld.describe(outside);
    write("pool/a", 4);
    assertThat(world.run(world.newFlow(), true, null)).isTrue();

    world.assertWhole();
    assertThat(MirrorWorld.describe(outside)).isEqualTo(before);
  }

  @Test
  void aReceiverThatTakesNoMirrorsChangesNothingAndSaysSo() throws Exception {
    Map<String, String> before = MirrorWorld.describe(world.copy);
    world.setTakesMirrors(false);
    write("index", 4);
    world.run();
    assertThatThrownBy(() -> world.run(world.newFlow(), true, null))
        .hasMessageContaining("takes no mirrors");

    assertThat(MirrorWorld.describe(world.copy)).isEqualTo(before);
    assertThat(world.events)
        .anyMatch(event -> event instanceof Event.DataLost it && it.problem() == Problem.NO_MIRROR);
  }

  @Test
  void aFileThatKeepsChangingHoldsUpNoOther() throws Exception {
    byte[] old = Files.readAllBytes(world.tree.resolve("index"));
    write("index", 4);
    write("new", 5);
    var version = new AtomicInteger(10);
    world.setDisturbance(() -> write("index", version.incrementAndGet()));
    world.trustRuns();
    assertThat(world.run()).isFalse();

    assertThat(world.copy.resolve("new")).hasSameBinaryContentAs(world.tree.resolve("new"));
    assertThat(world.copy.resolve("index")).hasBinaryContent(old);
    world.setDisturbance(() -> {});
    assertThat(world.run()).isTrue();
    world.assertWhole();
  }

  /** The version gives the file its contents and its time. */
  private void write(String name, int version) {
    byte[] bytes = new byte[SIZE];
    new Random(version).nextBytes(bytes);
    try {
      Files.createDirectories(world.tree.resolve(name).getParent());
      Folders.setTime(Files.write(world.tree.resolve(name), bytes), 1_000_000_000L * version);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
