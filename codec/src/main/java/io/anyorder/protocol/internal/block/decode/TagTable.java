package io.anyorder.protocol.internal.block.decode;

import io.anyorder.protocol.internal.memory.MemoryShare;
import io.anyorder.protocol.internal.memory.Symbol;
import io.anyorder.protocol.internal.runtime.ObjectPool;
import java.util.Arrays;
import java.util.BitSet;
import java.util.function.ObjIntConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Symbols by tag. As the paper's bound requires, identical packets merge, and a tag with two
 * payloads is an erasure. The table is paged, so a wrong, high tag allocates only one page.
 */
final class TagTable {
  private static final int PAGE_SIZE = 64;
  private static final int PAGE_BYTES = 16 + Long.BYTES * PAGE_SIZE;

  private static final int SHORT_BLOCK_PAGES = 4;
  private static final Symbol[][] NO_PAGES = {};

  /** The result of {@link #add}. */
  enum Added {
    NEW,
    DUPLICATE,
    CONFLICT
  }

  private final MemoryShare share;
  private final ObjectPool<Symbol[]> sparePages;
  private Symbol[][] pages = NO_PAGES;
  private int size;
  private int conflicts;
  private int charged;

  TagTable(MemoryShare share, ObjectPool<Symbol[]> sparePages) {
    this.sparePages = sparePages;
    this.share = share;
  }

  /** The number of tags in use, including erasures. */
  int size() {
    return size;
  }

  int usable() {
    return size - conflicts;
  }

  /** An exclusive upper bound on the tags in use. */
  int bound() {
    return pages.length * PAGE_SIZE;
  }

  @Nullable Symbol get(int tag) {
    Symbol[] page = tag < bound() ? pages[tag / PAGE_SIZE] : null;
    return page == null ? null : page[tag % PAGE_SIZE];
  }

  /** Takes over the caller's reference. */
  Added add(int tag, Symbol symbol) {
    Symbol held = get(tag);
    if (held == null) {
      pageOf(tag)[tag % PAGE_SIZE] = symbol;
      size++;
      return Added.NEW;
    }
    boolean same = held.sameBytes(symbol);
    symbol.release();
    conflicts += !same && held.mark(Symbol.CONFLICTED) ? 1 : 0;
    return same ? Added.DUPLICATE : Added.CONFLICT;
  }

  /** Visits the symbols in the order of their tags. */
  void forEach(ObjIntConsumer<Symbol> visitor) {
    for (int index = 0; index < pages.length; index++) {
      Symbol[] page = pages[index];
      for (int slot = 0; page != null && slot < PAGE_SIZE; slot++) {
        if (page[slot] != null) {
          visitor.accept(page[slot], index * PAGE_SIZE + slot);
        }
      }
    }
  }

  /** Sets bit {@code first + tag} for each tag in use. */
  void markIn(BitSet tags, int first) {
    int tag = 0;
    for (int left = size; left > 0; ) {
      while (get(tag) == null) {
        tag += pages[tag / PAGE_SIZE] == null ? PAGE_SIZE : 1;
      }
      int from = tag;
      while (get(tag) != null) {
        tag++;
      }
      tags.set(first + from, first + tag);
      left -= tag - from;
    }
  }

  void release() {
    for (Symbol[] page : pages) {
      if (page != null) {
        for (int slot = 0; slot < PAGE_SIZE; slot++) {
          if (page[slot] != null) {
            page[slot].release();
            page[slot] = null;
          }
        }
        sparePages.give(page);
      }
    }
    pages = NO_PAGES;
    size = 0;
    share.refund(charged);
  }

  private Symbol[] pageOf(int tag) {
    int index = tag / PAGE_SIZE;
    if (index >= pages.length) {
      int length = Math.max(index + 1, Math.max(SHORT_BLOCK_PAGES, 2 * pages.length));
      charge(Long.BYTES * (length - pages.length));
      pages = Arrays.copyOf(pages, length);
    }
    if (pages[index] == null) {
      charge(PAGE_BYTES);
      Symbol[] spare = sparePages.take();
      pages[index] = spare != null ? spare : new Symbol[PAGE_SIZE];
    }
    return pages[index];
  }

  private void charge(int bytes) {
    charged += bytes;
    share.charge(bytes);
  }
}
