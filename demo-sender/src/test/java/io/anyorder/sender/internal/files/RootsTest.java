package io.anyorder.sender.internal.files;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.common.internal.files.FileName;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RootsTest {
  @TempDir Path folder;

  @Test
  void aSecondFileOfOneNameGetsANumberThatNoOtherHas() throws IOException {
    var roots = new Roots(List.of(file("a/n"), file("b/n"), file("c/n.1"), file("d/n")));

    assertThat(names(roots, "n", "n", "n.1", "n")).containsExactly("n", "n.2", "n.1", "n.3");
  }

  @Test
  void foldersOfOneNameAreMergedAndOnlyClashingFilesNumbered() throws IOException {
    file("b/d/other");
    var roots = new Roots(List.of(file("a/d/same").getParent(), file("b/d/same").getParent()));

    assertThat(names(roots, "d/same", "d/other", "d/same"))
        .containsExactly("d/same", "d/other", "d/same.1");
  }

  private Path file(String name) throws IOException {
    Files.createDirectories(folder.resolve(name).getParent());
    return Files.createFile(folder.resolve(name));
  }

  private static List<String> names(Roots roots, String... wanted) {
    return Stream.of(wanted).map(name -> roots.uniqueName(FileName.of(name)).toString()).toList();
  }
}
