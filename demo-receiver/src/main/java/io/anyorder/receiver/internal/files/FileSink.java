package io.anyorder.receiver.internal.files;

import io.anyorder.daemon.internal.files.Answer;
import io.anyorder.daemon.internal.files.Entry;
import io.anyorder.daemon.internal.files.FileFormat;
import io.anyorder.daemon.internal.files.FileMessage;
import io.anyorder.daemon.internal.files.FileName;
import io.anyorder.daemon.internal.files.Manifest;
import io.anyorder.protocol.Delivery;
import io.anyorder.protocol.internal.message.ControlEvent;
import io.anyorder.protocol.internal.message.Ending;
import io.anyorder.protocol.internal.message.FlowSink;
import io.anyorder.protocol.internal.outage.OutageRepairer;
import io.anyorder.protocol.internal.outage.RepairStorage;
import io.anyorder.receiver.internal.output.Origin;
import io.anyorder.receiver.internal.output.OutputCounter;
import io.netty.buffer.ByteBuf;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Rebuilds one flow's files from messages in any order, and mends outages from the disk. A file is
 * judged lost only when nothing more can come for it. Unverified messages are as good as any here,
 * since a SHA-256 covers everything that gets a name.
 */
final class FileSink implements FlowSink {
  /**
   * What one flow may have on the repairStorage: 4 GiB of copies, or far more in pieces of long
   * files.
   */
  private static final long MAX_STORED_BYTES = 4L << 30;

  /** More gaps than this among the entries are reported without waiting. */
  private static final int MAX_GAPS = 100_000;

  /** The entries below {@code index} were all sent before the message {@code number} or in it. */
  private record Mark(long number, long index) {}

  private final Origin origin;
  private final FolderContext parts;
  private final Inventory inventory;
  private final Deliverer deliverer;
  private final LongFiles longFiles;
  private final OutageRepairer repairer;
  private Mark latest = new Mark(-1, 0);
  private Mark awaited = latest;

  /** The entries below this have had their last chance. */
  private long finalBelow;

  private long reportedBelow;
  private boolean hasControlFlow;
  private long lostUntil;
  private long manifestSeenAt;
  private long missingBytes;
  private boolean wasInterrupted;
  private @Nullable Ending ending;
  private boolean isOver;

  FileSink(Origin origin, FolderContext parts, Inventory inventory) {
    this.origin = origin;
    this.parts = parts;
    this.inventory = inventory;
    deliverer = new Deliverer(parts, inventory);
    longFiles = new LongFiles(parts, inventory, deliverer);
    repairer =
        new OutageRepairer(
            Delivery.UNORDERED, new FlowStorage(), parts.counters, new RepairedSink());
  }

  boolean hasEnded() {
    return ending != null;
  }

  boolean isOver() {
    return isOver;
  }

  /** Whether the flow may resume. */
  boolean wasCutOff() {
    return ending == Ending.CUT_OFF;
  }

  @Override
  public void message(long number, ByteBuf body, boolean verified) {
    if (latest.number < 0 && number > 0) {
      deliverer.missedStart();
    }
    missingBytes += body.readableBytes();
    repairer.message(number, body, verified);
    trimStorage();
  }

  @Override
  public void lost(long firstMessage, long count) {
    repairer.lost(firstMessage, count);
  }

  @Override
  public void completedBelow(long number) {
    repairer.completedBelow(number);
  }

  @Override
  public void control(ControlEvent event) {
    hasControlFlow = true;
    repairer.control(event);
    trimStorage();
  }

  /** Some of the missing bytes may yet be repaired. */
  @Override
  public void end(Ending how, long missing) {
    ending = how;
    missingBytes += missing;
  }

  /** Does a little of the work that can wait, and returns false if there is none. */
  boolean work() {
    if (repairer.repairNext() || longFiles.work()) {
      return true;
    } else if (ending != null && !isOver) {
      repairer.finish();
      if (!longFiles.tryOtherCopies(Long.MAX_VALUE, true)) {
        conclude(ending);
      }
      return true;
    } else if (finalBelow > reportedBelow) {
      if (!longFiles.tryOtherCopies(finalBelow, true)) {
        reportMissing(wasInterrupted ? "the sender was stopped" : "its end never came");
      }
      return true;
    }
    markIfWhole();
    return false;
  }

  void idle() {
    longFiles.writeMap();
  }

  private void trimStorage() {
    while (repairer.footprint() > MAX_STORED_BYTES && repairer.evict()) {
      // The oldest go, and their losses become final.
    }
  }

  private void markIfWhole() {
    if (inventory.isWhole() && !inventory.says(Manifest.Flag.CONFIRM)) {
      parts.status.markWhole(origin.id());
    }
  }

  private void reportMissing(String why) {
    longFiles.giveUpBelow(finalBelow, why);
    inventory.reportMissing(finalBelow, deliverer);
    deliverer.releaseFolders(finalBelow);
    inventory.forgetBelow(inventory.done.nextAbsent(0));
    reportedBelow = finalBelow;
  }

  private void conclude(Ending how) {
    boolean wasInFile = !longFiles.isEmpty();
    String why =
        wasInterrupted
            ? "the sender was stopped"
            : how == Ending.COMPLETE ? "its end never came" : how.describe();
    longFiles.giveUpBelow(Long.MAX_VALUE, why);
    finalBelow = Math.max(latest.index, inventory.total());
    reportMissing(why);
    deliverer.releaseFolders(Long.MAX_VALUE);
    parts.status.add(OutputCounter.MESSAGE_BYTES_LOST, Math.max(0, missingBytes));
    boolean knowsAll = inventory.isAnnounced() && !inventory.says(Manifest.Flag.MORE);
    FileName last = inventory.lastName();
    if (wasInterrupted) {
      parts.status.lost(() -> origin + " was stopped before it had sent all its files");
    } else if (!knowsAll && lostUntil > Math.max(latest.number + 1, manifestSeenAt)) {
      parts.status.lost(
          () -> "lost whatever " + origin + " sent" + (last == null ? "" : " after " + last));
    } else if (!knowsAll && how == Ending.CUT_OFF && !wasInFile) {
      parts.status.lost(origin::describeSilence);
    }
    markIfWhole();
    isOver = true;
  }

  private void read(long number, ByteBuf body, boolean verified) {
    FileMessage message = FileFormat.read(body);
    if (message instanceof FileMessage.Piece piece) {
      // A piece has no SHA-256 of its own, so an unverified one says nothing of the other entries.
      if (verified) {
        reached(number, piece.index());
      }
      longFiles.add(piece, verified);
    } else if (message instanceof FileMessage.Batch batch) {
      long index = batch.index();
      for (Entry entry : batch.entries()) {
        if (entry.kind() == Entry.Kind.STREAMED) {
          longFiles.add(index, entry);
        } else if (!inventory.done.contains(index)) {
          deliverer.deliver(index, entry);
        }
        index++;
      }
      reached(number, index);
    } else if (message != null && verified) {
      wasInterrupted = true;
    } else {
      lostUntil = Math.max(lostUntil, number + 1);
    }
  }

  private void reached(long number, long index) {
    latest = new Mark(Math.max(latest.number, number), Math.max(latest.index, index));
    if (inventory.runCount() > MAX_GAPS) {
      finalBelow = latest.index;
      reportMissing("part of it never came");
    }
  }

  private void take(Manifest manifest, ControlEvent.Message message) {
    inventory.announce(manifest);
    if (manifest.part() instanceof Manifest.Listing) {
      return;
    }
    manifestSeenAt = Math.max(manifestSeenAt, message.after());
    if (manifest.part() instanceof Manifest.Question question) {
      answer(question, manifest.total(), message);
    } else if (inventory.says(Manifest.Flag.AGAIN)) {
      longFiles.endPass();

    } else {
      finalBelow = Math.max(finalBelow, manifest.total());
      reportedBelow = -1; // Its listing may name what was lost earlier.
    }
  }

  private void answer(Manifest.Question question, long total, ControlEvent.Message message) {
    deliverer.releaseFolders(total);
    boolean isCopying = longFiles.tryOtherCopies(total, false);
    boolean isBusy = !deliverer.isSynced() || isCopying;
    Answer answer =
        isBusy
            ? new Answer(question.serial(), Answer.State.BUSY, List.of())
            : new Answer(
                question.serial(), Answer.State.COMPLETE, longFiles.lacks(question.first(), total));
    if (!isBusy) {
      longFiles.endPass();
    }
    parts.status.add(
        OutputCounter.ANSWERS_SENT, message.answer().test(answer.write(question.room())) ? 1 : 0);
  }

  /** The flow as the repairer leaves it. */
  private final class RepairedSink implements FlowSink {
    @Override
    public void message(long number, ByteBuf body, boolean verified) {
      missingBytes -= body.readableBytes();
      try {
        read(number, body, verified);
      } finally {
        body.release();
      }
    }

    @Override
    public void lost(long first, long count) {
      lostUntil = Math.max(lostUntil, first + count);
    }

    @Override
    public void completedBelow(long number) {
      // A sender with a side flow will say what it is sending, and whether it will try again.
      boolean isFinal =
          !inventory.says(Manifest.Flag.AGAIN) && (inventory.isAnnounced() || !hasControlFlow);
      if (awaited.number < number) {
        Mark mark = latest.number < number ? latest : awaited;
        finalBelow = isFinal ? Math.max(finalBelow, mark.index) : finalBelow;
        awaited = latest;
      }
    }

    @Override
    public void control(ControlEvent event) {
      var message = (ControlEvent.Message) event;
      Manifest manifest = Manifest.read(message.body());
      if (manifest != null) {
        take(manifest, message);
      }
    }
  }

  private final class FlowStorage implements RepairStorage {
    @Override
    public RepairStorage.Item store(byte[] bytes) {
      // Nothing that a flow repeats is needed once all of it has come.
      return inventory.isWhole() ? () -> null : parts.repairStorage.store(bytes);
    }

    @Override
    public RepairStorage.@Nullable Item locate(ByteBuf message) {
      if (inventory.isWhole()) {
        return () -> null;
      }
      if (FileFormat.isPiece(message)
          && FileFormat.read(message) instanceof FileMessage.Piece piece) {
        IncomingFile file = longFiles.fileFor(piece);
        return file == null ? null : parts.repairStorage.locate(message, piece, file);
      }
      return null;
    }
  }
}
