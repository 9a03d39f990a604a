package io.anyorder.receiver.internal.files;

import io.anyorder.common.internal.files.Answer;
import io.anyorder.common.internal.files.Entry;
import io.anyorder.common.internal.files.FileFormat;
import io.anyorder.common.internal.files.FileMessage;
import io.anyorder.common.internal.files.FileName;
import io.anyorder.common.internal.files.Manifest;
import io.anyorder.protocol.Delivery;
import io.anyorder.protocol.internal.message.ControlEvent;
import io.anyorder.protocol.internal.message.Ending;
import io.anyorder.protocol.internal.message.FlowSink;
import io.anyorder.protocol.internal.outage.OutageRepairer;
import io.anyorder.protocol.internal.outage.RepairStorage;
import io.anyorder.receiver.internal.ledger.FlowAccount;
import io.anyorder.receiver.internal.output.FlowMark;
import io.anyorder.receiver.internal.output.Origin;
import io.anyorder.status.Metric;
import io.netty.buffer.ByteBuf;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/**
 * Assembles one flow's files from messages in any order, and repairs outages from the disk.
 * Unverified messages are as good as any here, since a SHA-256 checks everything that gets a name.
 */
final class FileSink implements FlowSink {
  /** What one flow may keep for repairs: 4 GiB of copies, or far more in pieces of long files. */
  private static final long MAX_STORED_BYTES = 4L << 30;

  /** More gaps than this among the entries are reported without waiting. */
  private static final int MAX_GAPS = 5_000;

  private final Origin origin;
  private final FolderContext context;
  private final FlowAccount account;
  private final Deliverer deliverer;
  private final LongFiles longFiles;
  private final EarlierFiles earlier;
  private final OutageRepairer repairer;
  private OptionalLong giveUpIndex = OptionalLong.empty();
  private int gapsAllowed = MAX_GAPS;
  private long missingBytes;
  private boolean wasInterrupted;
  private boolean hasLostMessages;
  private boolean isSilent;
  private boolean hasGivenWay;
  private @Nullable Ending ending;
  private boolean isOver;

  FileSink(Origin origin, FolderContext context) {
    this.origin = origin;
    this.context = context;
    account = new FlowAccount(origin.id(), context.ledger);
    deliverer = new Deliverer(origin.id(), context, account, this::mayBeThere);
    earlier = new EarlierFiles(context, deliverer);
    longFiles = new LongFiles(context, deliverer);
    repairer =
        new OutageRepairer(
            Delivery.UNORDERED, new FlowStorage(), context.counters, new RepairedSink());
  }

  long flow() {
    return origin.id();
  }

  boolean isOver() {
    return isOver;
  }

  @Override
  public void message(long number, ByteBuf body, boolean verified) {
    if (ending != null) {
      body.release();
      return;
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
    if (ending == null) {
      account.controlFlowHeard();
      if (event instanceof ControlEvent.Message message) {
        Optional.ofNullable(Manifest.read(message.body()))
            .ifPresent(manifest -> takeAtOnce(manifest, message));
      }
      repairer.control(event);
      trimStorage();
    }
  }

  @Override
  public void silent(boolean value) {
    if (ending == null) {
      isSilent = value;
      hasGivenWay = false;
      longFiles.markStalled(value);
      context.ledger.setActive(origin.id(), !value);
      if (value) {
        endRunOfMirror();
      }
    }
  }

  /** Some of the missing bytes may yet be repaired. */
  @Override
  public void end(Ending how, long missing) {
    ending = ending == null ? how : ending;
    missingBytes += missing;
  }

  /** Does a little of the work that can wait, and returns false if there is none. */
  boolean work() {
    if (repairer.repairNext() || longFiles.work() || earlier.work()) {
      return true;
    } else if (ending != null && !isOver) {
      repairer.finish();
      if (!longFiles.tryOtherCopies(Long.MAX_VALUE)) {
        conclude(ending);
      }
      return true;
    }
    OptionalLong due = account.pollFinalIndex();
    giveUpIndex = due.isPresent() ? due : giveUpIndex;
    if (giveUpIndex.isPresent()) {
      if (!longFiles.tryOtherCopies(giveUpIndex.getAsLong())) {
        giveUpBelow(giveUpIndex.getAsLong(), "its end never came");
        giveUpIndex = OptionalLong.empty();
      }
      return true;
    }
    markIfWhole();
    return false;
  }

  /** Whether it has lost messages that no report of a file accounts for yet. */
  boolean lacksData() {
    hasLostMessages &= longFiles.hasHoles() || deliverer.hasGaps();
    return hasLostMessages || !repairer.isSettled();
  }

  void idle() {
    longFiles.writeMap();
    if (context.ledger.isSuperseded(origin.id())) {
      context.status.mark(origin.id(), FlowMark.SUPERSEDED);
      // The flow stays open, since its sender may be a second one with a copy of the journal.
      if (isSilent && !hasGivenWay) {
        hasGivenWay = true;
        repairer.silent(true);
        giveUpBelow(Long.MAX_VALUE, Ending.SENDER_STOPPED.describe());
      }
    }
  }

  private void trimStorage() {
    while (repairer.footprint() > MAX_STORED_BYTES && repairer.evict()) {
      // The oldest messages go, and their losses become final.
    }
  }

  private boolean isWhole() {
    return account.isWholeWith(deliverer.done);
  }

  private void markIfWhole() {
    if (isWhole() && !account.says(Manifest.Flag.CONFIRM)) {
      context.status.mark(origin.id(), FlowMark.WHOLE);
    }
  }

  private void giveUpBelow(long index, String why) {
    longFiles.giveUpBelow(
        index, wasInterrupted ? Ending.SENDER_STOPPED.describe() : why, Long.MAX_VALUE);
    deliverer.giveUpBelow(index);
  }

  private void conclude(Ending how) {
    boolean wasInFile = !longFiles.isEmpty();
    boolean isSuperseded = context.ledger.isSuperseded(origin.id());
    boolean hasMore = account.says(Manifest.Flag.MORE);
    String why = how == Ending.COMPLETE ? "its end never came" : how.describe();
    // A drop folder's sender has postponed the files beyond its total, so those are not lost.
    long sent = hasMore && how == Ending.COMPLETE ? account.total() : Long.MAX_VALUE;
    longFiles.giveUpBelow(
        Long.MAX_VALUE, wasInterrupted ? Ending.SENDER_STOPPED.describe() : why, sent);
    context.ledger.setActive(origin.id(), false);
    deliverer.giveUpBelow(account.total());
    deliverer.giveUpBelow(Long.MAX_VALUE);
    context.status.base().add(Metric.MESSAGE_BYTES_LOST, Math.max(0, missingBytes));
    FileName last = deliverer.lastName();
    long sender = context.ledger.senderOf(origin.id());
    if (wasInterrupted) {
      context.status.lost(origin + " was stopped before it had sent all its files");
    } else if (account.hasLostTail() && !isSuperseded) {
      context.status.unaccounted(
          sender, "lost whatever " + origin + " sent" + (last == null ? "" : " after " + last));
    } else if (!account.knowsAll() && how == Ending.CUT_OFF && !wasInFile && !isSuperseded) {
      context.status.unaccounted(sender, origin.describeCutOff());
    }
    markIfWhole();
    boolean hasEnded = how == Ending.COMPLETE || (isWhole() && !account.says(Manifest.Flag.AGAIN));
    context.ledger.setOver(origin.id(), !hasEnded);
    isOver = true;
    endRunOfMirror();
  }

  private void endRunOfMirror() {
    if (!context.ledger.isSuperseded(origin.id())) {
      context.mirrors.flowStopped(context.ledger.senderOf(origin.id()));
    }
  }

  private void read(long number, ByteBuf body, boolean verified) {
    FileMessage message = FileFormat.read(body);
    context.status.addFramingBytes(
        body.readableBytes() - (message == null ? 0 : message.contentBytes()));
    if (message instanceof FileMessage.Piece piece) {
      // A piece has no SHA-256 of its own, so an unverified one says nothing of the other entries.
      if (verified) {
        account.reached(number, piece.index());
      }
      longFiles.add(piece, verified);
    } else if (message instanceof FileMessage.Batch batch) {
      long index = batch.index();
      for (Entry entry : batch.entries()) {
        if (entry.kind() == Entry.Kind.STREAMED
            && earlier.mayHave(index)
            && !longFiles.hasAll(index, entry)) {
          longFiles.drop(index, entry);
          earlier.claim(index, entry);
        } else if (entry.kind() == Entry.Kind.STREAMED) {
          longFiles.add(index, entry);
        } else if (!deliverer.done.contains(index)) {
          deliverer.deliver(index, entry);
        }
        index++;
      }
      account.reached(number, index);
      while (earlier.isBehind()) {
        earlier.work();
      }
      if (deliverer.done.runCount() > gapsAllowed) {
        gapsAllowed = deliverer.done.runCount() + MAX_GAPS;
        giveUpBelow(index, "part of it never came");
      }
    } else if (message != null && verified) {
      wasInterrupted = true;
    } else {
      account.messagesLost(number + 1);
    }
  }

  private void take(Manifest manifest, ControlEvent.Message message) {

    account.announce(manifest, message.after(), context.uptime());
    if (manifest.journal() != null) {
      context.status.accountedFor(manifest.journal().id());
    }
    if (account.says(Manifest.Flag.AGAIN)) {
      context.status.mark(origin.id(), FlowMark.WILL_RETRY);
    }
    if (manifest.part() instanceof Manifest.Question question
        && question.subject() == Manifest.Subject.SENT) {
      answer(question, manifest.total(), message);
    } else if (manifest.part() instanceof Manifest.Run run) {
      context.mirrors.heard(run);
    } else if (manifest.part() instanceof Manifest.Checkpoint
        && account.says(Manifest.Flag.AGAIN)) {
      longFiles.endPass();
    }
  }

  private void answer(Manifest.Question question, long total, ControlEvent.Message message) {
    deliverer.releaseFolders(total);
    boolean isCopying = longFiles.tryOtherCopies(total);
    boolean isBusy = !deliverer.isSynced() || isCopying || earlier.isChecking();
    Answer answer =
        isBusy
            ? new Answer(question.serial(), Answer.State.BUSY, List.of())
            : new Answer(
                question.serial(),
                Answer.State.COMPLETE,
                longFiles.missing(question.first(), total));
    if (!isBusy) {
      longFiles.endPass();
    }
    context.status.answer(message, question, answer);
  }

  private boolean mayBeThere(long index) {
    return earlier.mayHave(index);
  }

  /** What a manifest says of later data cannot wait for the repair of earlier data. */
  private void takeAtOnce(Manifest manifest, ControlEvent.Message message) {
    account.noteRepeats(manifest);
    if (manifest.part() instanceof Manifest.Listing listing
        && manifest.flags().contains(Manifest.Flag.SURVEY)) {
      earlier.survey(listing);
    } else if (manifest.part() instanceof Manifest.Question question
        && question.subject() == Manifest.Subject.SURVEY) {
      context.status.answer(message, question, earlier.answer(question, manifest.total()));
    } else if (manifest.part() instanceof Manifest.Question question
        && question.subject().isOfMirror()
        && manifest.journal() != null) {
      context.status.answer(
          message, question, context.mirrors.answer(manifest.journal().id(), question));
    }
  }

  /** Takes the flow after its outages have been repaired. */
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
      hasLostMessages = true;
      account.messagesLost(first + count);
    }

    @Override
    public void completedBelow(long number) {
      account.completedBelow(number);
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
      return isWhole() ? () -> null : context.repairStorage.store(bytes);
    }

    @Override
    public RepairStorage.@Nullable Item locate(ByteBuf message) {
      if (isWhole()) {
        return () -> null;
      } else if (FileFormat.isPiece(message)
          && FileFormat.read(message) instanceof FileMessage.Piece piece) {
        IncomingFile file = longFiles.fileFor(piece);
        return file == null ? null : context.repairStorage.locate(message, piece, file);
      }
      return null;
    }
  }
}
