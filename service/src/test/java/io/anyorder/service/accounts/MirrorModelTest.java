package io.anyorder.service.accounts;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.common.internal.files.Folders;
import io.anyorder.common.internal.files.Modes;
import io.anyorder.status.Event;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Seeded days of a mirror, with outages, kills, skipped runs, and a copy that is tampered with. */
class MirrorModelTest {
  @TempDir Path folder;
  private Random random;
  private MirrorWorld world;

  static IntStream seeds() {
    return IntStream.range(0, 40 * Integer.getInteger("anyorder.effort", 1));
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void aCopyThatIsCalledWholeIsAndOneResendMakesItSo(int seed) throws Exception {
    random = new Random(seed);
    try (var opened = new MirrorWorld(folder)) {
      world = opened;
      Files.writeString(world.tree.resolve("anchor"), "a tree that is empty is not sent");
      world.onEvent(this::killSometimes);
      world.setDisturbance(this::disturb);
      for (int day = 1 + random.nextInt(6); day > 0; day--) {
        liveADay();
      }
      world.onEvent(event -> {});
      world.setDisturbance(() -> {});
      world.setLinkUp(true);
      if (seed % 3 == 0) {
        assertThat(world.run(world.newFlow(), true, null)).isTrue();
      } else {
        // Only a check shows the receiver what has been done to its copy.
        world.restartReceiver(false);
        var list = world.missingList();
        change(world.tree, random.nextInt(3));
        world.run(world.newFlow(), false, list);
      }
      world.assertWhole();
    }
  }

  private void liveADay() throws Exception {
    change(world.tree, 1 + random.nextInt(12));
    if (Files.exists(world.copy) && oneIn(5)) {
      change(world.copy, 1);
    }
    if (oneIn(20)) {
      Files.deleteIfExists(world.records.resolve("record"));
    }
    world.setLinkUp(!oneIn(5));
    ModelFlow flow = world.newFlow();
    flow.killAfter(oneIn(5) ? random.nextInt(12) : Long.MAX_VALUE);
    try {
      world.run(flow, oneIn(5), null);
    } catch (Killed | IOException unfinished) {
      world.advance(Duration.ofSeconds(random.nextInt(1000)));
    }
  }

  private void disturb() {
    if (oneIn(8)) {
      world.setLinkUp(oneIn(2));
    } else if (oneIn(60)) {
      try {
        world.restartReceiver(oneIn(2));
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
  }

  /** A file arrives in the middle of an update. */
  private void killSometimes(Event event) {
    if (event instanceof Event.FileArrived && oneIn(15)) {
      throw new Killed();
    }
  }

  /** Few names and contents, so that renames, swaps and changes of kind are common. */
  private void change(Path root, int count) throws IOException {
    for (int i = 0; i < count; i++) {
      Path path = freePath(root);
      Path other = anyIn(root);
      switch (random.nextInt(9)) {
        case 0 -> Files.createDirectory(delete(path));
        case 1 ->
            Files.createSymbolicLink(delete(path), Path.of(oneIn(2) ? "../a" : folder.toString()));
        case 2 -> delete(path);
        case 3, 4 -> {
          if (!path.startsWith(other) && !other.startsWith(path) && !other.endsWith("anchor")) {
            Files.move(other, delete(path), StandardCopyOption.ATOMIC_MOVE);
          }
        }
        case 5 -> {
          if (!Files.isSymbolicLink(other)) {
            Modes.set(other, 0700 | random.nextInt(0100));
            Folders.setTime(other, 1_000_000_000L * random.nextInt(1_000_000));
          }
        }
        default -> {
          int content = random.nextInt(20);
          byte[] bytes = new byte[content == 0 ? 0 : content < 4 ? 150_000 : 700];
          new Random(content).nextBytes(bytes);
          Folders.setTime(Files.write(delete(path), bytes), 0);
        }
      }
    }
  }

  /** A name in a real folder, which may be taken. */
  private Path freePath(Path root) throws IOException {
    Path near = anyIn(root);
    return (Files.isDirectory(near, NOFOLLOW_LINKS) ? near : near.getParent())
        .resolve(List.of("a", "b", ".c", "d e").get(random.nextInt(4)));
  }

  private Path anyIn(Path root) throws IOException {
    try (Stream<Path> walk = Files.walk(root)) {
      List<Path> all = walk.sorted().toList();
      return all.get(random.nextInt(all.size()));
    }
  }

  private static Path delete(Path path) throws IOException {
    if (Files.exists(path, NOFOLLOW_LINKS)) {
      try (Stream<Path> walk = Files.walk(path)) {
        for (Path each : walk.sorted(Comparator.reverseOrder()).toList()) {
          Files.delete(each);
        }
      }
    }
    return path;
  }

  private boolean oneIn(int count) {
    return random.nextInt(count) == 0;
  }
}
