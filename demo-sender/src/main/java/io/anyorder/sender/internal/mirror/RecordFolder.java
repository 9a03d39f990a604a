package io.anyorder.sender.internal.mirror;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.anyorder.common.internal.files.AtomicFile;
import io.anyorder.common.internal.files.FileFormat;
import io.anyorder.common.internal.files.FileName;
import io.anyorder.common.internal.files.Modes;
import io.anyorder.protocol.internal.runtime.RandomIds;
import java.io.IOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;

/** Where a sender keeps each mirror's record, and where {@code resend} leaves its requests. */
public final class RecordFolder {
  /** With this prefix, no mirror or drop folder sends it. */
  private static final String MIRRORS = FileName.OWN_PREFIX + "mirrors";

  private static final String REQUEST = "resend-";

  private RecordFolder() {}

  /** Each tree has a record for each receiver and channel. */
  public static Path of(Path state, String channel, FileName name, String treeAndReceiver) {
    return state
        .resolve(MIRRORS)
        .resolve(prefix(channel, name) + hash(treeAndReceiver.getBytes(UTF_8)));
  }

  /**
   * Leaves the list for the next run of each mirror with that name. Returns whether there is one.
   */
  public static boolean request(Path state, String channel, FileName name, Path list)
      throws IOException {
    List<Path> folders = find(state.resolve(MIRRORS), prefix(channel, name));
    for (Path folder : folders) {
      Path request = folder.resolve(REQUEST + Long.toHexString(RandomIds.nextLong()));
      AtomicFile.write(request, List.of(Files.readAllBytes(list)));
      // The sender may run as another user.
      Modes.set(request, 0644);
    }
    return !folders.isEmpty();
  }

  static Optional<Path> nextRequest(Path records) throws IOException {
    return find(records, REQUEST).stream().findFirst();
  }

  private static List<Path> find(Path folder, String prefix) throws IOException {
    List<Path> found = new ArrayList<>();
    if (Files.isDirectory(folder)) {
      try (DirectoryStream<Path> listing = Files.newDirectoryStream(folder, prefix + "*")) {
        listing.forEach(found::add);
      }
    }
    return found;
  }

  private static String prefix(String channel, FileName name) {
    return hash(FileName.of(channel).child(name).bytes()) + "-";
  }

  private static String hash(byte[] bytes) {
    return HexFormat.of().formatHex(FileFormat.sha256().digest(bytes), 0, Long.BYTES);
  }
}
