package io.anyorder.protocol.internal.message;

import java.util.List;

/** Keeps a receiver's bookmarks across restarts. Any thread may call it, and no call may block. */
public interface Bookmarks {
  List<Bookmark> all();

  /** No forgotten flow had reached this epoch. */
  long firstFreshEpoch();

  /** Replaces the flow's earlier bookmark. */
  void keep(Bookmark bookmark);

  /** Drops the flow's bookmark, and raises {@link #firstFreshEpoch} to at least that value. */
  void forget(Bookmark.Identity flow, long firstFreshEpoch);
}
