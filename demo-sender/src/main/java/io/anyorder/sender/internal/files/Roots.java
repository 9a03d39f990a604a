package io.anyorder.sender.internal.files;

import io.anyorder.daemon.internal.files.FileName;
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

/** The paths that were named for sending, each under its own name. */
final class Roots {
  /** A file or the top of a tree. */
  record Root(Path path, FileName name) {}

  private final List<Root> all = new ArrayList<>();
  private final Map<FileName, List<Root>> byName = new HashMap<>();
  private final Set<FileName> handedOut = new HashSet<>();

  /** Fails for a path that is not there. */
  Roots(List<Path> paths) throws IOException {
    for (Path path : paths) {
      Path real = path.toRealPath();
      // "." and ".." have no name of their own, while a link keeps the name it was given by.
      Path named = Files.isSymbolicLink(path) ? path : real;
      if (named.getFileName() == null) {
        throw new IllegalArgumentException("the root folder has no name: name what is in it");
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
   * The name to send a file under. Roots of one name share their folders, so the second file to
   * have a name gets a number: a receiver that overwrites would otherwise keep only one.
   */
  FileName uniqueName(FileName name) {
    if (byName.size() == all.size() || countHolders(name) < 2 || handedOut.add(name)) {
      return name;
    }
    for (int number = 1; ; number++) {
      List<FileName> parts = new ArrayList<>(name.parts());
      parts.add(parts.remove(parts.size() - 1).withSuffix("." + number));
      FileName numbered = parts.stream().reduce(FileName::child).orElseThrow();
      if (countHolders(numbered) == 0 && handedOut.add(numbered)) {
        return numbered;
      }
    }
  }

  private int countHolders(FileName name) {
    List<FileName> parts = name.parts();
    int holders = 0;
    for (Root root : byName.getOrDefault(parts.get(0), List.of())) {
      Path path = root.path;
      for (FileName part : parts.subList(1, parts.size())) {
        path = part.in(path);
      }
      holders += Files.exists(path, LinkOption.NOFOLLOW_LINKS) ? 1 : 0;
    }
    return holders;
  }
}
