package io.anyorder.sender.internal.files;

import io.anyorder.common.internal.files.FileName;
import io.anyorder.protocol.InvalidSettingException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** The paths to send, each with the name that it is sent under. */
final class Roots {
  /** A file or the top of a tree. */
  record Root(Path path, FileName name) {}

  private final List<Root> all = new ArrayList<>();
  private final Map<FileName, List<Root>> byName = new HashMap<>();
  private final Set<FileName> usedNames = new HashSet<>();

  /** Fails if a path does not exist. */
  Roots(List<Path> paths) throws IOException {
    for (Path path : paths) {
      Path real = path.toRealPath();
      // "." and ".." take their folder's real name, but a symbolic link keeps its own.
      Path named = Files.isSymbolicLink(path) ? path : real;
      if (named.getFileName() == null) {
        throw InvalidSettingException.of(
            "path", "the root folder has no name; list its contents instead");
      }
      Root root = new Root(real, FileName.lastPartOf(named));
      all.add(root);
      byName.computeIfAbsent(root.name, unused -> new ArrayList<>()).add(root);
    }
  }

  List<Root> all() {
    return all;
  }

  /**
   * The name to send a file under. Roots with the same name are merged, so the second file with a
   * given name gets a number: a receiver with --overwrite would otherwise keep only one.
   */
  FileName uniqueName(FileName name) {
    if (byName.size() == all.size() || countRootsWith(name) < 2 || usedNames.add(name)) {
      return name;
    }
    for (int number = 1; ; number++) {
      List<FileName> parts = new ArrayList<>(name.parts());
      parts.add(parts.remove(parts.size() - 1).withSuffix("." + number));
      FileName numbered = parts.stream().reduce(FileName::child).orElseThrow();
      if (countRootsWith(numbered) == 0 && usedNames.add(numbered)) {
        return numbered;
      }
    }
  }

  private int countRootsWith(FileName name) {
    List<FileName> parts = name.parts();
    int count = 0;
    for (Root root : byName.getOrDefault(parts.get(0), List.of())) {
      Path path = root.path;
      for (FileName part : parts.subList(1, parts.size())) {
        path = part.in(path);
      }
      count += Files.exists(path, LinkOption.NOFOLLOW_LINKS) ? 1 : 0;
    }
    return count;
  }
}
