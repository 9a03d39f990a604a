package io.anyorder.sender.internal.mirror;

import io.anyorder.common.internal.files.FileName;
import io.anyorder.common.internal.mirror.Item;
import io.anyorder.common.internal.mirror.TreeScan;
import io.anyorder.transport.internal.report.Text;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NotDirectoryException;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.TreeMap;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;

/**
 * A mirror's tree as it is to be sent. What cannot be read stays as it was, so that it is not
 * deleted at the far end.
 *
 * @param skipped why each name is not sent as it is now
 */
record SourceTree(NavigableMap<FileName, Item> items, Map<FileName, String> skipped) {
  /** Fails if nothing may be sent. */
  static SourceTree scan(
      MirrorSettings settings, NavigableMap<FileName, Item> before, BooleanSupplier isStopping)
      throws IOException {
    Object identity = identityOf(settings);
    TreeScan scan =
        new TreeScan(name -> Stream.ofNullable(before.get(name)).toList(), isStopping)
            .run(settings.tree(), settings.name());
    IOException failure = scan.failures.get(settings.name());
    if (failure != null) {
      throw failure;
    } else if (scan.items.size() <= 1) {
      throw new IOException("it is empty, like a disk that is not mounted");
    } else if (!Objects.equals(identity, identityOf(settings))) {
      throw new IOException("it was replaced while it was being read");
    }
    var tree = new SourceTree(scan.items, new TreeMap<>());
    for (Item item : List.copyOf(scan.items.values())) {
      FileName name = item.name();
      if (scan.failures.containsKey(name)) {
        tree.keep(name, before, Text.reason(scan.failures.get(name)));
      } else if (item.kind() == Item.Kind.OTHER) {
        tree.items.remove(name);
        tree.skipped.put(name, "only files, folders and symbolic links are mirrored");
      } else if (item.isFolder() && tree.isUnmounted(item, before)) {
        tree.keep(name, before, "it was a mount point, and is now empty");
      }
    }
    return tree;
  }

  private static Object identityOf(MirrorSettings settings) throws IOException {
    var root = Files.readAttributes(settings.tree(), BasicFileAttributes.class);
    if (!root.isDirectory()) {
      throw new NotDirectoryException(settings.tree().toString());
    }
    return root.fileKey();
  }

  private boolean isUnmounted(Item folder, NavigableMap<FileName, Item> before) {
    Item old = before.get(folder.name());
    return old != null
        && TreeScan.isMountPoint(old)
        && !TreeScan.isMountPoint(folder)
        && folder.name().below(items).isEmpty();
  }

  private void keep(FileName name, NavigableMap<FileName, Item> before, String why) {
    items.compute(name, (unused, now) -> before.get(name));
    items.putAll(name.below(before));
    skipped.put(name, why);
  }
}
