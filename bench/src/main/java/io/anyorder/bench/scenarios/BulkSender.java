package io.anyorder.bench.scenarios;

import io.anyorder.protocol.internal.congestion.Ack;
import io.anyorder.protocol.internal.congestion.AckedPath;
import io.anyorder.protocol.internal.congestion.PathChooser;
import io.anyorder.protocol.internal.congestion.ReceivedPackets;
import io.anyorder.protocol.internal.congestion.Tuning;
import io.anyorder.protocol.internal.runtime.Timers;
import io.anyorder.protocol.internal.send.Coding;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;

/** A sender that always has data, and its receiver, on the product's own paths and chooser. */
final class BulkSender extends Load implements AckedPath.Listener<Boolean> {
  private static final int HEADERS = 28;
  private static final int LENGTH = Scenario.PACKET_BITS / Byte.SIZE - HEADERS;
  private static final int CONTROL_LENGTH = 33;

  /** A file does not mind the delay of any path. */
  private static final long PATIENCE = 3_600_000 * Clock.MILLI;

  private final Clock clock;
  private final Tuning tuning;
  private final SplittableRandom random;
  private final List<Way> ways = new ArrayList<>();
  private final PathChooser<Way> chooser = new PathChooser<>();
  private long wakeAt = Timers.NEVER;
  private long bitsArrived;

  BulkSender(Clock clock, SplittableRandom random, Tuning tuning) {
    this.tuning = tuning;
    this.clock = clock;
    this.random = random;
  }

  @Override
  void addPath(Hop forth, Hop back) {
    var way =
        new Way(
            forth, back, new AckedPath<>(tuning, false, LENGTH, Coding.DEFAULT_LOSS.loss(), this));
    ways.add(way);
    chooser.add(way, way.path);
    wake(0);
  }

  @Override
  long bitsArrived() {
    return bitsArrived;
  }

  @Override
  public void arrived(Boolean isData) {}

  @Override
  public void lost(Boolean isData) {}

  /** Real timers are late. */
  private void wake(long time) {
    if (time < wakeAt) {
      wakeAt = time;
      clock.at(
          Math.max(clock.now(), time) + random.nextInt(300_000),
          () -> {
            if (wakeAt == time) {
              transmit();
            }
          });
    }
  }

  private void transmit() {
    long now = clock.now();
    wakeAt = Timers.NEVER;
    ways.forEach(way -> way.path.handleTimeout(true, () -> false, now));
    chooser.plan(PATIENCE, now);
    Way chosen;
    while ((chosen = chooser.choose(Integer.MAX_VALUE, now)) != null
        && chosen.path.sendAt(now) <= now) {
      chosen.send(true);
    }
    long deadline = chosen == null ? Timers.NEVER : chosen.path.sendAt(now);
    for (Way way : ways) {
      while (way.path.takePing(true, now)) {
        way.send(false);
      }
      deadline = Math.min(deadline, way.path.deadline(true));
    }
    wake(deadline);
  }

  private final class Way {
    private final Hop forth;
    private final Hop back;
    private final AckedPath<Boolean> path;
    private final ReceivedPackets received = new ReceivedPackets();
    private long next;

    Way(Hop forth, Hop back, AckedPath<Boolean> path) {
      this.forth = forth;
      this.back = back;
      this.path = path;
    }

    void send(boolean isData) {
      long number = next++;
      int length = isData ? LENGTH : CONTROL_LENGTH;
      path.packetSent(number, length, isData, false, true, clock.now());
      boolean isUrgent = !isData || path.isFilledBy(0);
      forth.carry(length + HEADERS, () -> arrive(number, isData, isUrgent));
    }

    private void arrive(long number, boolean isData, boolean isUrgent) {
      bitsArrived += isData ? Scenario.PACKET_BITS : 0;
      long before = received.deadline();
      received.add(number, true, clock.now());
      if (isUrgent) {
        received.ackAt(clock.now());
      }
      if (received.deadline() < before) {
        clock.at(received.deadline(), this::acknowledge);
      }
    }

    private void acknowledge() {
      if (received.deadline() <= clock.now()) {
        Ack ack = received.toAck(0, clock.now());
        received.acknowledged();
        back.carry(
            ack.size() + CONTROL_LENGTH + HEADERS,
            () -> {
              path.handleAck(ack, clock.now());
              transmit();
            });
      }
    }
  }
}
