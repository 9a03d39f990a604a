package io.anyorder.fec.internal.gf65536;

import java.util.Arrays;
import java.util.function.IntPredicate;

/** A list of tags in ascending order. */
final class TagSet {
  private final char[] tags = new char[LongReedSolomon.MAX_SHARDS];
  private int size;

  /** Replaces the contents with the tags from {@code from} to {@code to}, exclusive. */
  void setRange(int from, int to) {
    size = 0;
    for (int tag = from; tag < to; tag++) {
      tags[size++] = (char) tag;
    }
  }

  /** Replaces the contents with up to {@code limit} tags whose flag is {@code wanted}. */
  void select(boolean[] flags, boolean wanted, int from, int to, int limit) {
    size = 0;
    for (int tag = from; tag < to && size < limit; tag++) {
      if (flags[tag] == wanted) {
        tags[size++] = (char) tag;
      }
    }
  }

  /** Replaces the contents with the matching tags of {@code other}, which may be this set. */
  void filter(TagSet other, IntPredicate test) {
    int count = other.size;
    size = 0;
    for (int i = 0; i < count; i++) {
      if (test.test(other.tags[i])) {
        tags[size++] = other.tags[i];
      }
    }
  }

  int size() {
    return size;
  }

  int get(int index) {
    return tags[index];
  }

  int last() {
    return tags[size - 1];
  }

  /** The first index in a range whose tag is at least the one given, or else {@code to}. */
  int split(int from, int to, int tag) {
    int found = Arrays.binarySearch(tags, from, to, (char) tag);
    return found < 0 ? -found - 1 : found;
  }
}
