package io.anyorder.cli.internal;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/**
 * Makes the class-data archive with which the launcher starts quickly. Its arguments are the
 * archive and an empty folder beside it. That folder is the launcher's lock, and stays after a
 * failure so that it is not tried again. Any further arguments are a command that starts each JVM.
 */
public final class ClassArchive {
  /** For a few installations and JDKs, at about 30 MB each. */
  private static final int MAX_ARCHIVES = 4;

  /** At the lowest priority on a busy host. */
  private static final long STEP_MINUTES = 10;

  private ClassArchive() {}

  public static void main(String[] args) throws IOException, InterruptedException {
    Path archive = Path.of(args[0]);
    Path work = Path.of(args[1]);
    var cleanUp =
        new Thread(
            () -> {
              ProcessHandle.current().descendants().forEach(ProcessHandle::destroyForcibly);
              delete(work);
            });
    Runtime.getRuntime().addShutdownHook(cleanUp);
    if (!make(archive, work, List.of(args).subList(2, args.length))) {
      Runtime.getRuntime().removeShutdownHook(cleanUp);
      System.exit(1);
    }
  }

  private static boolean make(Path archive, Path work, List<String> starter)
      throws IOException, InterruptedException {
    Path list = work.resolve("classes");
    Path made = work.resolve("archive");
    if (!java(
        starter,
        work,
        "-XX:DumpLoadedClassList=" + list,
        "--add-exports=java.base/jdk.internal.module=ALL-UNNAMED",
        Rehearsal.class.getName(),
        work.toString())) {
      return false;
    }
    // JDK 17 crashes on a lambda whose interface is as old as picocli's.
    Files.write(
        list,
        Files.readAllLines(list).stream()
            .filter(line -> !line.matches("@lambda-proxy.*picocli.*"))
            .toList());
    // From JDK 25 the classes are also linked ahead of time.
    if (!java(
        starter,
        work,
        "-Xshare:dump",
        "-XX:+IgnoreUnrecognizedVMOptions",
        "-XX:+AOTClassLinking",
        "-XX:SharedClassListFile=" + list,
        "-XX:SharedArchiveFile=" + made)) {
      return false;
    }
    try (FileChannel file = FileChannel.open(made)) {
      file.force(true);
    }
    Files.move(made, archive, StandardCopyOption.ATOMIC_MOVE);
    try (Stream<Path> all = Files.list(archive.resolveSibling("."))) {
      all.filter(path -> path.toString().matches(".*\\.jsa(\\.work)?"))
          .sorted(Comparator.comparingLong((Path path) -> path.toFile().lastModified()).reversed())
          .skip(MAX_ARCHIVES + 1)
          .forEach(ClassArchive::delete);
    }
    return true;
  }

  private static boolean java(List<String> starter, Path work, String... arguments)
      throws IOException, InterruptedException {
    List<String> command = new ArrayList<>(starter);
    command.addAll(
        List.of(
            Path.of(System.getProperty("java.home"), "bin", "java").toString(),
            "-Xmx512m",
            "-XX:-CreateCoredumpOnCrash",
            "-Dio.netty.leakDetection.level=disabled",
            "-Dio.netty.jfr.enabled=false",
            "-cp",
            System.getProperty("java.class.path")));
    command.addAll(List.of(arguments));
    Process process =
        new ProcessBuilder(command)
            .directory(work.toFile())
            .redirectErrorStream(true)
            .redirectOutput(work.resolve("log").toFile())
            .start();
    try {
      return process.waitFor(STEP_MINUTES, TimeUnit.MINUTES) && process.exitValue() == 0;
    } finally {
      process.destroyForcibly();
    }
  }

  private static void delete(Path tree) {
    try (Stream<Path> paths = Files.walk(tree)) {
      for (Path path : paths.sorted(Comparator.reverseOrder()).toList()) {
        Files.deleteIfExists(path);
      }
    } catch (IOException | UncheckedIOException e) {
      // It is only a cache.
    }
  }
}
