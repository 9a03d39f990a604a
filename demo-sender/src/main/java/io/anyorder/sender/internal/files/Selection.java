package io.anyorder.sender.internal.files;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.anyorder.common.internal.files.FileName;
import io.anyorder.common.internal.files.FileVersion;
import io.anyorder.common.internal.files.MissingList;
import io.anyorder.protocol.internal.runtime.RangeSet;
import io.netty.buffer.Unpooled;
import java.text.Normalizer;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The files that a {@link MissingList} asks for, among those that a walk finds. */
final class Selection {
  static final String TOO_OLD =
      "it is older than the version that is missing; for a drop folder, use anyorder resend";

  private static final Comparator<MissingList.File> BY_NAME =
      Comparator.comparing(MissingList.File::name);

  /** Sorted, which takes far less memory than a map of a million names. */
  private final List<MissingList.File> files;

  /**
   * Names beyond ASCII by their NFC form, since an editor may have composed or decomposed accents.
   */
  private final Map<String, FileName> byNormalForm = new HashMap<>();

  private final BitSet matched = new BitSet();
  private final Set<FileName> parents = new HashSet<>();

  Selection(MissingList list) {
    files = list.files().stream().sorted(BY_NAME).toList();
    files.stream()
        .map(MissingList.File::name)
        .filter(name -> !isAscii(name))
        .forEach(name -> byNormalForm.put(normalForm(name), name));
  }

  /** Also includes the folders above a listed file, to set their times. Call in walk order. */
  boolean includes(FileName name) {
    RangeSet.Range listed = find(name);
    boolean isIncluded = listed.length() > 0 || parents.contains(name);
    List<FileName> parts = name.parts();
    if (isIncluded) {
      parts.stream().limit(parts.size() - 1L).reduce(FileName::child).ifPresent(parents::add);
      matched.set((int) listed.start(), (int) listed.end());
    }
    return isIncluded;
  }

  /**
   * What to send of an included item. A file that has changed is sent whole, and stands for its
   * earlier versions. Empty if only later versions are missing.
   */
  Optional<OutgoingEntry> narrow(OutgoingEntry item) {
    RangeSet.Range listed = find(item.name());
    List<MissingList.File> missing = files.subList((int) listed.start(), (int) listed.end());
    if (missing.isEmpty() || !item.isFile()) {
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
  Stream<FileName> unmatched() {
    return IntStream.range(0, files.size())
        .filter(at -> !matched.get(at))
        .mapToObj(at -> files.get(at).name())
        .distinct();
  }

  /** The places of a name's versions, or else of those of its twin in another normal form. */
  private RangeSet.Range find(FileName name) {
    RangeSet.Range exact = placesOf(name);
    FileName twin = exact.length() > 0 || isAscii(name) ? null : byNormalForm.get(normalForm(name));
    return twin == null ? exact : placesOf(twin);
  }

  private RangeSet.Range placesOf(FileName name) {
    int found =
        Collections.binarySearch(
            files, new MissingList.File(name, FileVersion.UNKNOWN, MissingList.Need.ALL), BY_NAME);
    int start = Math.max(0, found);
    int end = found < 0 ? 0 : found + 1;
    while (start > 0 && files.get(start - 1).name().equals(name)) {
      start--;
    }
    while (found >= 0 && end < files.size() && files.get(end).name().equals(name)) {
      end++;
    }
    return new RangeSet.Range(start, end);
  }

  private static boolean isAscii(FileName name) {
    return Unpooled.wrappedBuffer(name.bytes()).forEachByte(each -> each >= 0) < 0;
  }

  private static String normalForm(FileName name) {
    String text = new String(name.bytes(), UTF_8);
    return FileName.of(text).equals(name)
        ? Normalizer.normalize(text, Normalizer.Form.NFC)
        : "/" + HexFormat.of().formatHex(name.bytes());
  }
}
