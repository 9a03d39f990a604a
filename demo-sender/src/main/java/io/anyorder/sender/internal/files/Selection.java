package io.anyorder.sender.internal.files;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.anyorder.daemon.internal.files.FileName;
import io.anyorder.daemon.internal.files.MissingList;
import java.text.Normalizer;
import java.util.HashMap;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** The files that a {@link MissingList} asks for, among those that a walk finds. */
final class Selection {
  private final Map<FileName, MissingList.Need> needs;

  /** Names by their NFC form, since an editor may have composed or decomposed accents. */
  private final Map<String, FileName> byNormalForm = new HashMap<>();

  private final Set<FileName> unmatched;
  private final Set<FileName> parents = new HashSet<>();

  Selection(SortedMap<FileName, MissingList.Need> needs) {
    this.needs = needs;
    unmatched = new TreeSet<>(needs.keySet());
    needs.keySet().forEach(name -> byNormalForm.put(normalForm(name), name));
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

  MissingList.Need needOf(FileName name) {
    // If the normal forms match but the bytes do not, the receiver may have no partial file.
    FileName listed = listedAs(name);
    return Objects.requireNonNullElse(
        listed == null ? null : needs.get(listed), MissingList.Need.all());
  }

  /** The names in the list that the walk has not found. */
  Set<FileName> unmatched() {
    return unmatched;
  }

  private @Nullable FileName listedAs(FileName name) {
    return needs.containsKey(name) ? name : byNormalForm.get(normalForm(name));
  }

  private static String normalForm(FileName name) {
    String text = new String(name.bytes(), UTF_8);
    return FileName.of(text).equals(name)
        ? Normalizer.normalize(text, Normalizer.Form.NFC)
        : "/" + HexFormat.of().formatHex(name.bytes());
  }
}
