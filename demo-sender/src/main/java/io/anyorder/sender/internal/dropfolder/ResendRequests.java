package io.anyorder.sender.internal.dropfolder;

import static java.util.Objects.requireNonNull;

import io.anyorder.common.internal.files.FileName;
import io.anyorder.common.internal.files.MissingList;
import io.anyorder.common.internal.files.Modes;
import io.anyorder.common.internal.status.Status;
import io.anyorder.protocol.internal.runtime.RandomIds;
import io.anyorder.sender.internal.files.Node;
import io.anyorder.sender.internal.files.OutgoingEntry;
import io.anyorder.sender.internal.journal.Journal;
import io.anyorder.status.Problem;
import io.anyorder.transport.internal.report.Text;
import java.io.IOException;
import java.nio.file.DirectoryIteratorException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * The missing lists that {@code resend} leaves in a drop folder for its sender. A request is
 * deleted when all its files have been sent, so it survives a restart.
 */
public final class ResendRequests {
  private static final String PREFIX = FileName.OWN_PREFIX + "resend-";

  private final Path folder;
  private final Status status;
  private final Set<OutgoingEntry> waiting = new LinkedHashSet<>();
  private final Set<Path> undeletable = new HashSet<>();
  private @Nullable Path current;

  ResendRequests(Path folder, Status status) {
    this.folder = folder;
    this.status = status;
  }

  public static boolean hasSender(Path folder) throws IOException {
    return Journal.isInUse(Sizes.SMALL.journalIn(folder.toRealPath()));
  }

  /**
   * Asks the folder's sender for the files of a list.
   *
   * @param onFailure is told of each file that cannot be sent again
   * @return how many files were asked for
   */
  public static int submit(
      Path folder, MissingList list, BiConsumer<FileName, IOException> onFailure)
      throws IOException {

    List<MissingList.File> found = List.copyOf(find(folder, list, onFailure).keySet());
    if (!found.isEmpty()) {
      Path draft =
          folder.resolve(FileName.OWN_PREFIX + "new-" + Long.toHexString(RandomIds.nextLong()));
      try {
        Files.writeString(
            draft,
            MissingList.lines(found),
            StandardOpenOption.CREATE_NEW,
            StandardOpenOption.SYNC);
        // The sender may run as another user.
        Modes.set(draft, 0644);
        Files.move(draft, folder.resolve(PREFIX + Long.toHexString(RandomIds.nextLong())));
      } finally {
        Files.deleteIfExists(draft);
      }
    }
    return found.size();
  }

  /** The files of one request that are yet to be sent, the oldest versions first. */
  Collection<OutgoingEntry> waiting() {
    try {
      if (waiting.isEmpty()) {
        deleteCurrent();
        takeNext();
      }
    } catch (IOException | IllegalArgumentException e) {
      status.warn(Problem.INPUT, "cannot follow a request to resend files: " + Text.reason(e));
    }
    return waiting;
  }

  /** Whether a request has been taken, and not yet deleted. */
  boolean hasWaiting() {
    return current != null;
  }

  void finish(OutgoingEntry item) {
    waiting.remove(item);
  }

  /** Gives a file up if it has left {@code .sent}, or is no longer what was found there. */
  void dropIfGone(OutgoingEntry item) {
    Node node = requireNonNull(item.node());
    try {
      if (!node.isSame(node.reread()) || !Files.isReadable(node.path())) {
        throw new IOException("it has changed in .sent");
      }
    } catch (IOException e) {
      waiting.remove(item);
      warn(item.name(), e);
    }
  }

  private static Map<MissingList.File, List<OutgoingEntry>> find(
      Path folder, MissingList list, BiConsumer<FileName, IOException> onFailure)
      throws IOException {
    var versions = new SentVersions(folder, list.files());
    Map<MissingList.File, List<OutgoingEntry>> found = new LinkedHashMap<>();
    for (MissingList.File file : list.files()) {
      try {
        found.put(file, versions.find(file));
      } catch (IOException e) {
        onFailure.accept(file.name(), e);
      }
    }
    return found;
  }

  private void takeNext() throws IOException {
    try (DirectoryStream<Path> requests = Files.newDirectoryStream(folder, PREFIX + "*")) {
      for (Path request : requests) {
        if (!undeletable.contains(request)
            && Files.isRegularFile(request, LinkOption.NOFOLLOW_LINKS)) {
          current = request;
          find(folder, MissingList.read(request), this::warn).values().stream()
              .flatMap(List::stream)
              .sorted(Comparator.comparingLong(item -> item.listed().version().stamp()))
              .forEach(waiting::add);
          return;
        }
      }
    } catch (DirectoryIteratorException e) {
      throw new IOException(Text.reason(e), e);
    }
  }

  private void deleteCurrent() throws IOException {
    Path done = current;
    current = null;
    if (done != null) {
      undeletable.add(done);
      Files.deleteIfExists(done);
      undeletable.remove(done);
    }
  }

  private void warn(FileName name, IOException cause) {
    status.warn(Problem.INPUT, "cannot send " + name + " again: " + Text.reason(cause));
  }
}
