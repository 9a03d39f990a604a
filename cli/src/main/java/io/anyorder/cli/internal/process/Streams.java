package io.anyorder.cli.internal.process;

import java.io.Console;
import java.io.FileDescriptor;
import java.io.FileInputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;

/**
 * The process's data streams. Unlike {@link System#out}, {@code out} reports its errors.
 *
 * @param errorIsTerminal whether a progress bar may be drawn
 */
public record Streams(InputStream in, OutputStream out, boolean errorIsTerminal) {
  public static Streams standard() {
    return new Streams(
        new FileInputStream(FileDescriptor.in),
        DeletionGuard.around(new FileOutputStream(FileDescriptor.out), Path.of("/dev/fd/1")),
        isErrorTerminal() && !"dumb".equals(System.getenv("TERM")));
  }

  /** Java has a console only if input and output are both terminals, so /proc is tried first. */
  private static boolean isErrorTerminal() {
    try {
      return Files.readSymbolicLink(Path.of("/proc/self/fd/2"))
          .toString()
          .matches("/dev/(pts/|tty).*");
    } catch (IOException | UnsupportedOperationException notLinux) {
      return hasConsole();
    }
  }

  /** Java 22 to 24 have a console even when output is redirected, and a method that says so. */
  @SuppressWarnings("SystemConsoleNull") // It is null on Java 17.
  public static boolean hasConsole() {
    Console console = System.console();
    try {
      return console != null && (boolean) Console.class.getMethod("isTerminal").invoke(console);
    } catch (ReflectiveOperationException beforeJava22) {
      return true;
    }
  }
}
