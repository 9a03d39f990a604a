package io.anyorder.sender.internal.dropfolder;

import io.anyorder.sender.internal.files.Node;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.Comparator;
import java.util.PriorityQueue;
import org.jspecify.annotations.Nullable;

/**
 * Decides when a drop folder with nothing to send is scanned again. Emptied subfolders stay, so a
 * scan can be slow. Between scans, only the times of the folders that changed last are looked at.
 */
final class ScanSchedule {
  /** Scans that nothing asked for take at most one part in this many of the time. */
  private static final int TIME_SHARE = 500;

  private static final int WATCHED_FOLDERS = 32;

  /** The folder that changed first is at the head. */
  private final PriorityQueue<Node> latest =
      new PriorityQueue<>(Comparator.comparingLong(Node::modified));

  private final Path root;
  private @Nullable FileTime rootTime;
  private long startedAt;
  private long dueAt;

  ScanSchedule(Path root, long now) {
    this.root = root;
    dueAt = now;
  }

  void scanBegins(long now) throws IOException {
    startedAt = now;
    dueAt = now;
    latest.clear();
    rootTime = Files.getLastModifiedTime(root);
  }

  void found(Node folder) {
    latest.add(folder);
    if (latest.size() > WATCHED_FOLDERS) {
      latest.remove();
    }
  }

  void scanEnded(long now) {
    dueAt = now + TIME_SHARE * (now - startedAt);
  }

  /** Asks for a scan at that time, or sooner. */
  void scanBy(long time) {
    dueAt = time - dueAt < 0 ? time : dueAt;
  }

  boolean isDue(long now) {
    try {
      boolean isDue = now - dueAt >= 0 || !Files.getLastModifiedTime(root).equals(rootTime);
      for (Node folder : latest) {
        isDue = isDue || !folder.isSame(folder.reread());
      }
      return isDue;
    } catch (IOException gone) {
      return true;
    }
  }
}
