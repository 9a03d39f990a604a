package io.anyorder.common.internal.files;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class HolesTest {
  private static final int PIECE = 16 << 10;

  @TempDir Path folder;

  @Test
  void piecesInAnyOrderGiveTheirBytesWhateverWasThere() throws IOException {
    var random = new Random(1);
    for (int round = 0; round < 100; round++) {
      Path path = folder.resolve("f" + round);
      int size = 1 + random.nextInt(6) * PIECE + (round % 2 == 0 ? 4095 : random.nextInt(PIECE));
      byte[] bytes = {};
      try (FileChannel file = FileChannel.open(path, CREATE, READ, WRITE)) {
        for (int version = 0; version <= round % 3; version++) {
          bytes = withZeros(size, random);
          List<Integer> offsets =
              IntStream.iterate(0, at -> at < size, at -> at + PIECE)
                  .boxed()
                  .collect(Collectors.toList());
          Collections.shuffle(offsets, random);
          for (int at : offsets) {
            Holes.write(file, ByteBuffer.wrap(bytes, at, Math.min(PIECE, size - at)), at, size);
          }
        }
      }
      Holes.copy(path, folder.resolve("copy" + round));
      assertThat(List.of(path, folder.resolve("copy" + round))).allSatisfy(hasBytes(bytes));
    }
  }

  private static Consumer<Path> hasBytes(byte[] bytes) {
    return path -> assertThat(path).hasBinaryContent(bytes);
  }

  private static byte[] withZeros(int size, Random random) {
    byte[] bytes = new byte[size];
    random.nextBytes(bytes);
    for (int run = 0; run < 3; run++) {
      int start = random.nextInt(size);
      Arrays.fill(bytes, start, Math.min(size, start + random.nextInt(3 * PIECE)), (byte) 0);
    }
    return bytes;
  }
}
