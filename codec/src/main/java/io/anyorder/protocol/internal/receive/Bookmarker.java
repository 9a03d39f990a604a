package io.anyorder.protocol.internal.receive;

import io.anyorder.protocol.internal.message.Bookmark;
import io.anyorder.protocol.internal.message.Bookmarks;
import io.anyorder.protocol.internal.message.FlowSink;
import io.anyorder.protocol.internal.message.ReceiverContext;
import io.anyorder.protocol.internal.runtime.Timers;
import io.anyorder.protocol.internal.wire.Content;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Decides when one flow gets a bookmark, and notices if a restored flow does not come back. */
final class Bookmarker {
  /** Leaves most of a second for the way to the disk. */
  private static final long INTERVAL = TimeUnit.MILLISECONDS.toNanos(200);

  private final InboundFlow flow;
  private final ReceiverContext context;
  private final Timers.Timer timer;
  private @Nullable Bookmark resumedFrom;

  Bookmarker(InboundFlow flow, ReceiverContext context) {
    this.flow = flow;
    this.context = context;
    timer = context.timers().newTimer(now -> handleTimeout());
  }

  @Nullable Bookmark resumedFrom() {
    return resumedFrom;
  }

  void restore(Bookmark bookmark, long now) {
    resumedFrom = bookmark;
    boolean isAwaited =
        bookmark.state() == Bookmark.State.RUNNING || bookmark.state() == Bookmark.State.STOPPED;
    if (isAwaited && flow.content() != Content.CONTROL) {
      timer.fireBy(now + context.silenceNanos());
    }
  }

  void started(FlowSink sink) {
    pass(sink, Bookmark.State.RUNNING);
  }

  /** The sink is about to get something. This is cheap enough for each message. */
  void moved() {
    if (context.bookmarks() != null) {
      timer.fireBy(flow.lastArrival() + INTERVAL);
    }
  }

  void closed(FlowSink sink, Bookmark.State state) {
    resumedFrom = null;
    timer.cancel();
    pass(sink, state);
  }

  void cancel() {
    timer.cancel();
  }

  private void handleTimeout() {
    FlowSink sink = flow.output.openSink();
    Bookmarks bookmarks = context.bookmarks();
    if (sink != null) {
      pass(sink, Bookmark.State.RUNNING);
    } else if (resumedFrom != null && bookmarks != null) {
      context.listener().unheard(flow);
      bookmarks.keep(resumedFrom.with(Bookmark.State.SILENT));
    }
  }

  private void pass(FlowSink sink, Bookmark.State state) {
    Bookmarks bookmarks = context.bookmarks();
    if (bookmarks == null) {
      return;
    }
    // Without a key anyone can send anything, so only a sender's own repeat of its end matters.
    boolean isOver =
        state == Bookmark.State.ENDED
            && !context.protection().hasKey()
            && flow.plannedOutageNanos() == 0;
    sink.bookmark(
        flow.bookmark(state),
        bookmark -> {
          if (isOver && !bookmark.output().holdsData()) {
            bookmarks.forget(bookmark.flow(), 0);
          } else {
            bookmarks.keep(bookmark);
          }
        });
  }
}
