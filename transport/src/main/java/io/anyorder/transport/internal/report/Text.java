package io.anyorder.transport.internal.report;

import java.nio.file.AccessDeniedException;
import java.nio.file.DirectoryNotEmptyException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotDirectoryException;
import java.util.Objects;

/** Foreign text, fit for a terminal. */
public final class Text {
  private Text() {}

  /** Escapes whatever could move a cursor, break a line or reorder the text around it. */
  public static String printable(String text) {
    StringBuilder safe = new StringBuilder();
    text.codePoints()
        .forEach(
            point -> {
              switch (Character.getType(point)) {
                case Character.CONTROL,
                    Character.FORMAT,
                    Character.LINE_SEPARATOR,
                    Character.PARAGRAPH_SEPARATOR ->
                    Character.toString(point)
                        .chars()
                        .forEach(unit -> safe.append("\\u%04x".formatted(unit)));
                default -> safe.appendCodePoint(point);
              }
            });
    return safe.toString();
  }

  /** The cause alone. The JDK's message for the common ones is only the file's name. */
  public static String reason(Throwable e) {
    if (e instanceof NoSuchFileException) {
      return "no such file or folder";
    } else if (e instanceof AccessDeniedException) {
      return "permission denied";
    } else if (e instanceof FileAlreadyExistsException) {
      return "it already exists";
    } else if (e instanceof DirectoryNotEmptyException) {
      return "the folder is not empty";
    } else if (e instanceof NotDirectoryException) {
      return "not a folder";
    }
    String reason = e instanceof FileSystemException file ? file.getReason() : e.getMessage();
    return printable(Objects.toString(reason, e.getClass().getSimpleName()));
  }
}
