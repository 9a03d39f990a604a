package io.anyorder.cli.internal.process;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

class DeletionGuardTest {
  @TempDir Path folder;

  @Test
  @EnabledOnOs(OS.LINUX)
  void anOutputFailsOnceItsFileIsDeletedUnlessItNeverHadAName() throws Exception {
    Path file = folder.resolve("out");
    try (OutputStream out = Files.newOutputStream(file);
        Stream<Path> open = Files.list(Path.of("/proc/self/fd"))) {
      Path descriptor = open.filter(each -> leadsTo(each, file)).findAny().orElseThrow();
      OutputStream guarded = DeletionGuard.around(out, descriptor);
      guarded.write(new byte[1]);
      Files.delete(file);
      assertThatThrownBy(() -> guarded.write(new byte[1])).hasMessage("its file was deleted");
      assertThat(DeletionGuard.around(out, descriptor)).isSameAs(out);
    }
  }

  private static boolean leadsTo(Path descriptor, Path file) {
    try {
      return Files.isSameFile(descriptor, file);
    } catch (IOException closed) {
      return false;
    }
  }
}
