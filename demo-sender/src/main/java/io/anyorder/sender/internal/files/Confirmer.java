package io.anyorder.sender.internal.files;

import io.anyorder.common.internal.files.Answer;
import io.anyorder.common.internal.files.Manifest;
import io.anyorder.common.internal.status.Status;
import io.anyorder.protocol.internal.feedback.WayBack;
import io.anyorder.protocol.internal.protection.Replies;
import io.anyorder.protocol.internal.runtime.RangeSet;
import io.anyorder.sender.internal.source.FlowWriter;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Asks the receiver which files it lacks, for as long as an answer can be expected. */
public final class Confirmer {
  /** A late answer to an earlier attempt also counts. */
  private static final Duration MIN_RETRY = Duration.ofMillis(250);

  private static final Duration BUSY_PAUSE = Duration.ofMillis(20);
  private static final Duration MAX_BUSY_PAUSE = Duration.ofSeconds(1);
  private static final Duration TIMEOUT = Duration.ofMinutes(1);
  private static final int QUIET_ATTEMPTS = 3;

  /** A stop waits this long for the word on files that have already left. */
  private static final Duration LAST_WAIT = Duration.ofSeconds(3);

  /** Keeps an answer, with its overhead, within the size of a data packet. */
  private static final int MAX_ANSWER_BYTES = 1000;

  /** The question that is open. */
  record Inquiry(Set<Manifest.Flag> flags, long first, long end, Manifest.Subject subject) {}

  private final FlowWriter writer;
  private final Announcer announcer;
  private final boolean insists;
  private final Status status;
  private long serial;
  private @Nullable Inquiry sent;

  /** With {@code insists}, the lack of an answer is a failure. */
  public Confirmer(Announcer announcer, boolean insists, Status status) {
    this.announcer = announcer;
    writer = announcer.writer();
    this.insists = insists;
    this.status = status;
  }

  /** Whether it is worth asking. */
  boolean expectsAnswer() {
    return insists || (writer.hasAnswered() && writer.wayBack() != WayBack.NONE);
  }

  /** Sends a question that {@link #ask} will wait for. */
  void sendAhead(Inquiry inquiry) throws InterruptedException {
    serial++;
    sent = inquiry;
    send(inquiry);
  }

  /** Asks about a mirror until the answer is whole. Returns null as {@link #ask} does. */
  public @Nullable RangeSet askForRanges(
      Manifest.Subject subject, Set<Manifest.Flag> flags, long total)
      throws IOException, InterruptedException {
    var ranges = new RangeSet();
    for (Answer answer;
        (answer = ask(new Inquiry(flags, ranges.bound(), total, subject))) != null; ) {
      answer.missing().forEach(each -> ranges.add(each.index(), each.index() + each.count()));
      if (answer.state() == Answer.State.REFUSED) {
        throw new IOException("the receiver takes no mirrors; see its log");
      } else if (answer.state() == Answer.State.COMPLETE) {
        return ranges;
      }
    }
    return null;
  }

  /** Returns null if the daemon was stopped, or the way back has gone and nobody insists. */
  @Nullable Answer ask(Inquiry inquiry) throws IOException, InterruptedException {
    boolean isSent = inquiry.equals(sent);
    serial += isSent ? 0 : 1;
    sent = null;
    long heardAt = writer.nanoTime();
    long runningAt = heardAt;
    long pause = BUSY_PAUSE.toNanos();
    for (int unanswered = 0; expectsAnswer(); isSent = false) {
      if (!writer.isStopping()) {
        runningAt = writer.nanoTime();
      } else if (inquiry.subject != Manifest.Subject.SENT || !mayStillAnswer(runningAt)) {
        break;
      }
      // Through an outage, it is the link that decides when to give up.
      boolean isInterrupted =
          writer.hasAnswered()
              && writer.wayBack() != WayBack.OPEN
              && writer.wayBack() != WayBack.NONE;
      if (!isSent && !isInterrupted) {
        send(inquiry);
      }
      Answer answer = awaitAnswer();
      if (answer != null && answer.state() != Answer.State.BUSY) {
        return answer;
      } else if (answer != null || isInterrupted || writer.isReceiverBehind()) {
        heardAt = writer.nanoTime();
        writer.pause(Duration.ofNanos(pause));
        pause = answer == null ? pause : Math.min(MAX_BUSY_PAUSE.toNanos(), pause + pause / 4);
      } else if (++unanswered == QUIET_ATTEMPTS && !writer.hasAnswered()) {
        status.info("no answer from the receiver yet; still asking");
      }
      checkPatience(heardAt);
    }
    return null;
  }

  private boolean mayStillAnswer(long stoppedAt) {
    return writer.wayBack() == WayBack.OPEN
        && !writer.hasGivenUp()
        && writer.nanoTime() - stoppedAt < LAST_WAIT.toNanos();
  }

  /** The timeout grows with the planned outage, since the receiver first waits for that parity. */
  private void checkPatience(long heardAt) throws IOException {
    Duration outage = Objects.requireNonNullElse(writer.plan().flow().outage(), Duration.ZERO);
    if (writer.isDropped()) {
      throw new IOException("the receiver does not take the files; see its log");
    } else if (writer.nanoTime() - heardAt > TIMEOUT.plus(outage.multipliedBy(2)).toNanos()) {
      throw new IOException(
          "no answer from the receiver for a minute; confirming needs a way back, and a receiver that is not silent");
    }
  }

  private void send(Inquiry inquiry) throws InterruptedException {
    int room =
        Math.min(MAX_ANSWER_BYTES, writer.plan().link().symbolSize() - 2 * Replies.MAX_OVERHEAD);
    var question = new Manifest.Question(serial, inquiry.first, room, inquiry.subject);
    announcer.send(inquiry.flags, inquiry.end, List.of(question));
  }

  private @Nullable Answer awaitAnswer() throws InterruptedException {
    long wait = Math.max(MIN_RETRY.toNanos(), 2 * writer.roundTrip().toNanos());
    long deadline = writer.nanoTime() + wait;
    for (byte[] body;
        (body = writer.awaitAnswer(Duration.ofNanos(deadline - writer.nanoTime()))) != null; ) {
      Answer answer = Answer.read(body);
      if (answer != null && answer.serial() == serial) {
        return answer;
      }
    }
    return null;
  }
}
