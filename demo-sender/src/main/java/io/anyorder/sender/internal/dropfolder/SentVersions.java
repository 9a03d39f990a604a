package io.anyorder.sender.internal.dropfolder;

import io.anyorder.common.internal.files.FileName;
import io.anyorder.common.internal.files.Handling;
import io.anyorder.common.internal.files.MissingList;
import io.anyorder.common.internal.files.Placement;
import io.anyorder.sender.internal.files.Node;
import io.anyorder.sender.internal.files.OutgoingEntry;
import io.anyorder.sender.internal.files.Tree;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Finds in {@code .sent} the versions that a missing list names, whatever their numbers there. */
final class SentVersions implements Tree.Visitor {
  private final Map<Long, List<MissingList.File>> byStamp;
  private final Set<FileName> withoutVersion = new HashSet<>();
  private final IdentityHashMap<MissingList.File, List<Node>> exact = new IdentityHashMap<>();
  private final Map<FileName, Node> underOwnName = new HashMap<>();
  private final Set<FileName> numbered = new HashSet<>();
  private final Map<FileName, IOException> failures = new HashMap<>();

  SentVersions(Path dropFolder, List<MissingList.File> wanted) throws IOException {
    byStamp = wanted.stream().collect(Collectors.groupingBy(file -> file.version().stamp()));
    byStamp.getOrDefault(0L, List.of()).forEach(file -> withoutVersion.add(file.name()));
    Path sent = SentFolder.NAME.in(dropFolder);
    if (Files.isDirectory(sent, LinkOption.NOFOLLOW_LINKS)) {
      Tree.walkContents(sent, null, this);
    }
  }

  /**
   * Gives several files if the list cannot tell them apart. Fails with the reason if there is none.
   */
  List<OutgoingEntry> find(MissingList.File file) throws IOException {
    boolean hasVersion = file.version().stamp() != 0;
    List<Node> nodes =
        hasVersion
            ? exact.getOrDefault(file, List.of())
            : Stream.ofNullable(underOwnName.get(file.name())).toList();
    if (!hasVersion && numbered.contains(file.name())) {
      throw new IOException(
          ".sent has several files of this name, and the list does not say which; move the right one back");
    } else if (nodes.isEmpty()) {
      throw failures.getOrDefault(
          file.name(), new IOException((hasVersion ? "this version" : "it") + " is not in .sent"));
    }
    List<OutgoingEntry> items = new ArrayList<>();
    MissingList.Need need = nodes.size() == 1 ? file.need() : MissingList.Need.ALL;
    for (Node node : nodes) {
      items.add(OutgoingEntry.of(node, file.name()).with(need).with(Handling.Sending.RESEND));
    }
    return items;
  }

  @Override
  public void visit(Node node) {
    if (!node.isRegularFile()) {
      return;
    }
    for (MissingList.File file : byStamp.getOrDefault(node.version().stamp(), List.of())) {
      if (file.name().folders().equals(node.name().folders())
          && Placement.numberOf(node.path(), file.name().lastPart()) >= 0
          && !(exact.containsKey(file) && file.version().digest() != 0)
          && node.hasVersion(file.version())) {
        exact.computeIfAbsent(file, unused -> new ArrayList<>(1)).add(node);
      }
    }
    if (withoutVersion.contains(node.name())) {
      underOwnName.put(node.name(), node);
    }
    FileName stem = node.name().withoutNumber();
    if (!stem.equals(node.name()) && withoutVersion.contains(stem)) {
      numbered.add(stem);
    }
  }

  @Override
  public void failed(FileName name, IOException cause) {
    failures.put(name, cause);
  }
}
