package io.anyorder.receiver.internal.ledger;

import io.anyorder.common.internal.files.ListedFile;
import io.anyorder.common.internal.files.Manifest;
import io.anyorder.protocol.internal.runtime.RangeSet;
import io.netty.buffer.ByteBuf;
import java.time.Duration;
import java.util.concurrent.TimeUnit;

/**
 * What is known of a sender's journal. Its numbers show that flows were sent which the receiver
 * never heard. They identify no file, since a journal that is copied or restored uses them again.
 */
final class JournalRecord {
  final long id;

  /** The numbers that belong to a known flow, or that came before the first contact. */
  final RangeSet known = new RangeSet();

  /** The unknown numbers that this run has reported lost. Not stored. */
  final RangeSet counted = new RangeSet();

  private long firstContact;

  /** The journal's age in milliseconds at the start of the run that first heard it. */
  private long receiverStart = Long.MAX_VALUE;

  private boolean isNewInThisRun;
  private long finalBelow;
  private long forgottenBelow;
  private long latestFlow;

  JournalRecord(long id) {
    this.id = id;
  }

  /** The numbers below this may be from before the receiver ran. */
  long firstContact() {
    return firstContact;
  }

  void setFirstContact(long number) {
    firstContact = number;
    known.add(0, number);
  }

  void setReceiverStart(Manifest.JournalPlace now, Duration uptime) {
    receiverStart = TimeUnit.SECONDS.toMillis(now.ageSeconds()) - uptime.toMillis();
    isNewInThisRun = true;
  }

  /** Whether the file was sent after that start. A later run has only whole seconds to go by. */
  boolean wasRunningFor(ListedFile file, Manifest.JournalPlace now, Duration uptime) {
    return file.ageMillis() != ListedFile.UNKNOWN_AGE
        && (isNewInThisRun
            ? file.ageMillis() <= uptime.toMillis()
            : TimeUnit.SECONDS.toMillis(now.ageSeconds() + 1) - file.ageMillis() > receiverStart);
  }

  /** The numbers below this have had their last chance. */
  long finalBelow() {
    return finalBelow;
  }

  void raiseFinalBelow(long number) {
    finalBelow = Math.max(finalBelow, number);
  }

  /** The accounts of the flows below this number may have been dropped for room. */
  long forgottenBelow() {
    return forgottenBelow;
  }

  void raiseForgottenBelow(long number) {
    forgottenBelow = Math.max(forgottenBelow, number);
  }

  /** The flow that this run heard of last, or 0. Not stored. */
  long latestFlow() {
    return latestFlow;
  }

  void setLatestFlow(long flow) {
    latestFlow = flow;
  }

  /** The lost entries of flows that were never heard of. */
  RangeSet unnamed() {
    return known.gaps(0, finalBelow);
  }

  void write(ByteBuf out) {
    out.writeLong(firstContact).writeLong(receiverStart);
    FlowRecord.write(known, out.writeLong(finalBelow).writeLong(forgottenBelow));
  }

  void read(ByteBuf in) {
    firstContact = in.readLong();
    receiverStart = in.readLong();
    finalBelow = in.readLong();
    forgottenBelow = in.readLong();
    FlowRecord.read(known, in);
  }
}
