package io.anyorder.service.accounts;

import com.google.common.jimfs.Configuration;
import com.google.common.jimfs.Jimfs;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.FileSystem;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.Stream;

/** Disks in memory, and what can happen to them. */
final class Disks {
  private static final int BLOCK = 1024;

  private Disks() {}

  static FileSystem create() {
    return Jimfs.newFileSystem(
        Configuration.unix().toBuilder()
            .setAttributeViews("posix")
            .setBlockSize(BLOCK)
            .setMaxSize(3 << 20)
            .build());
  }

  static void setFull(FileSystem disk, boolean isFull) throws IOException {
    Path ballast = disk.getPath("/ballast");
    Files.deleteIfExists(ballast);
    if (isFull) {
      long free = Files.getFileStore(disk.getPath("/")).getUsableSpace();
      try (FileChannel file =
          FileChannel.open(Files.createFile(ballast), StandardOpenOption.WRITE)) {
        file.write(ByteBuffer.allocate(1), Math.max(0, free - 1));
      }
    }
  }

  static void flipBit(Path file, SplittableRandom random) throws IOException {
    byte[] bytes = Files.exists(file) ? Files.readAllBytes(file) : new byte[0];
    // A title that seems to be of a later release is refused, which is tested elsewhere.
    int start = "anyorder journal 2\n".length();
    if (bytes.length > start) {
      bytes[random.nextInt(start, bytes.length)] ^= (byte) (1 << random.nextInt(8));
      Files.write(file, bytes);
    }
  }

  static List<Path> list(Path folder) throws IOException {
    if (!Files.isDirectory(folder)) {
      return List.of();
    }
    try (Stream<Path> files = Files.walk(folder)) {
      return files.filter(Files::isRegularFile).toList();
    }
  }

  static Map<String, byte[]> read(Path folder) throws IOException {
    Map<String, byte[]> files = new HashMap<>();
    for (Path file : list(folder)) {
      files.put(file.getFileName().toString(), Files.readAllBytes(file));
    }
    return files;
  }

  static void write(Path folder, Map<String, byte[]> files) throws IOException {
    delete(folder);
    Files.createDirectories(folder);
    for (Map.Entry<String, byte[]> file : files.entrySet()) {
      Files.write(folder.resolve(file.getKey()), file.getValue());
    }
  }

  /** Deletes a folder that holds only files. */
  static void delete(Path folder) throws IOException {
    for (Path file : list(folder)) {
      Files.delete(file);
    }
    Files.deleteIfExists(folder);
  }
}
