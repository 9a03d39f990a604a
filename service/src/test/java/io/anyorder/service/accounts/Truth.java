package io.anyorder.service.accounts;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.common.internal.files.MissingList;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** What users made and what reached the far disk, kept apart from the journal and the ledger. */
final class Truth {
  final List<Version> versions = new ArrayList<>();
  private final boolean overwrites;

  /** The id of the latest version that was seen in the inbox under each name. */
  private final Map<String, Integer> latestDelivered = new HashMap<>();

  private final Set<Object> countedFiles = new HashSet<>();

  /** Both ends have kept every record of the versions that were made from this step on. */
  private long accountedFrom;

  /** A version made before this step may come twice, or be listed though it has arrived. */
  private long exactFrom;

  private boolean hasContact;

  Truth(boolean overwrites) {
    this.overwrites = overwrites;
  }

  /** A receiver does not count what was sent before its run of the first contact began. */
  void contact(long runStartedAt) {
    accountedFrom = hasContact ? accountedFrom : Math.max(accountedFrom, runStartedAt);
    hasContact = true;
  }

  /** An end has lost records, by damage, a restore, or a kill while its disk was full. */
  void recordsLost(long step) {
    accountedFrom = step;
    exactFrom = step;
    hasContact = false;
  }

  /** Counts the files that are new in the inbox, each of which must be whole and rightly named. */
  void lookAt(Path inbox) throws IOException {
    for (Path file : delivered(inbox)) {
      if (countedFiles.add(Files.readAttributes(file, BasicFileAttributes.class).fileKey())) {
        byte[] bytes = Files.readAllBytes(file);
        Version version = versions.get(Version.idOf(bytes));
        assertThat(Arrays.equals(bytes, version.bytes)).as("%s is whole", version).isTrue();
        assertThat(inbox.relativize(file).toString()).startsWith(version.name);
        version.deliveries++;
        latestDelivered.merge(version.name, version.id, Math::max);
        if (overwrites && file.equals(inbox.resolve(version.name)) && version.madeAt > exactFrom) {
          assertThat(version.id)
              .as("%s is the latest", version)
              .isEqualTo(latestDelivered.get(version.name));
        }
      }
    }
  }

  static List<Path> delivered(Path inbox) throws IOException {
    return Disks.list(inbox).stream()
        .filter(file -> !file.toString().contains("/.anyorder-"))
        .toList();
  }

  /** Returns the versions that had to be in the list. */
  List<Version> check(MissingList list) {
    for (MissingList.File file : list.files()) {
      assertThat(versions)
          .as("%s %s is listed, so it is missing", file.name(), file.version())
          .anyMatch(
              each ->
                  each.isListedAs(file)
                      && (each.deliveries == 0 || each.madeAt <= exactFrom || overwrites));
    }
    List<Version> missing = versions.stream().filter(this::mustBeListed).toList();
    for (Version version : missing) {
      assertThat(list.files())
          .as("%s is missing, so it is listed", version)
          .anyMatch(version::isListedAs);
    }
    assertThat(versions)
        .as("no file comes twice")
        .noneMatch(each -> each.deliveries > 1 && each.madeAt > exactFrom);
    return missing;
  }

  /** Whether nothing can excuse an entry of the list that a resend has left in it. */
  boolean canBeResent(MissingList.File file) {
    return versions.stream()
        .filter(each -> each.isListedAs(file))
        // Only the journal knows the version of a file whose listing never came.
        .allMatch(
            each ->
                each.source != null && (file.version().stamp() != 0 || each.madeAt > exactFrom));
  }

  boolean wasMadeSince(MissingList.File file, long step) {
    return versions.stream()
        .filter(each -> each.isListedAs(file))
        .allMatch(each -> each.madeAt > step);
  }

  private boolean mustBeListed(Version version) {
    return version.deliveries == 0
        && version.source != null
        && version.isAnnounced
        && version.madeAt > accountedFrom
        && !(overwrites && latestDelivered.getOrDefault(version.name, -1) > version.id);
  }
}
