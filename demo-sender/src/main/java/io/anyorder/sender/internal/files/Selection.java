package io.anyorder.sender.internal.files;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.anyorder.daemon.internal.files.FileName;
import io.anyorder.daemon.internal.files.FileVersion;
import io.anyorder.daemon.internal.files.MissingList;
import java.text.Normalizer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The files that a {@link MissingList} asks for, among those that a walk finds. */
final class Selection {
  static final String TOO_OLD =
      "it is older than the version that is missing; for a drop folder, use anyorder resend";

  private final Map<FileName, List<MissingList.File>> versions;

  /** Names by their NFC form, since an editor may have composed or decomposed accents. */
  private final Map<String, FileName> byNormalForm = new HashMap<>();

  private final Set<FileName> unmatched;
  private final Set<FileName> parents = new HashSet<>();

  Selection(MissingList list) {
    versions = list.files().stream().collect(Collectors.groupingBy(MissingList.File::name));
    unmatched = new TreeSet<>(versions.keySet());
    versions.keySet().forEach(name -> byNormalForm.put(normalForm(name), name));
  }

  /** Also includes the folders above a listed file, to set their times. Call in walk order. */
  boolean includes(FileName name) {
    FileName listed = listedAs(name);
    boolean isIncluded = listed != null || parents.contains(name);
    List<FileName> parts = name.parts();
    if (isIncluded) {
      parts.stream().limit(parts.size() - 1L).reduce(FileName::child).ifPresent(parents::add);
      unmatched.remove(listed != null ? listed : name);
    }
    return isIncluded;
  }

  /**
   * What to send of an included item. A file that has changed is sent whole, and stands for its
   * earlier versions. Empty if only later versions are missing.
   */
  Optional<Item> narrow(Item item) {
    List<MissingList.File> missing = versions.get(listedAs(item.name()));
    if (missing == null || !item.isFile()) {
      return Optional.of(item);
    }
    long stamp = item.listed().version().stamp();
    MissingList.Need need = null;
    List<FileVersion> earlier = new ArrayList<>();
    for (MissingList.File file : missing) {
      FileVersion version = file.version();
      if (version.stamp() == 0 || version.stamp() == stamp) {
        need = need == null ? file.need() : MissingList.Need.ALL;
      }
      // With the same stamp and a digest, the contents may still differ.
      if (version.stamp() != 0
          && version.stamp() <= stamp
          && !version.isMetBy(item.listed().version())) {
        earlier.add(version);
      }
    }
    return need == null && earlier.isEmpty()
        ? Optional.empty()
        : Optional.of(
            item.with(item.listed().replacing(earlier))
                .with(Objects.requireNonNullElse(need, MissingList.Need.ALL)));
  }

  /** The names in the list that the walk has not found. */
  Set<FileName> unmatched() {
    return unmatched;
  }

  private @Nullable FileName listedAs(FileName name) {
    return versions.containsKey(name) ? name : byNormalForm.get(normalForm(name));
  }

  private static String normalForm(FileName name) {
    String text = new String(name.bytes(), UTF_8);
    return FileName.of(text).equals(name)
        ? Normalizer.normalize(text, Normalizer.Form.NFC)
        : "/" + HexFormat.of().formatHex(name.bytes());
  }
}
