package io.anyorder.protocol.internal.control;

import io.anyorder.protocol.internal.link.LossSample;
import io.anyorder.protocol.internal.link.Peer;
import io.anyorder.protocol.internal.runtime.Timers;
import io.anyorder.protocol.internal.wire.Header;
import java.io.ByteArrayOutputStream;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Measures the loss of each path to a peer. It records the paths of some packets of one flow, and
 * later asks the receiver which of those arrived.
 */
public final class PathProber {
  private static final long INTERVAL = TimeUnit.MILLISECONDS.toNanos(200);

  /** The wait between closing a sample and probing it, so that packets on slow paths can arrive. */
  private static final long DELAY = 2 * INTERVAL;

  /** A receiver forgets packets after 2 s, so a probe that is this late is not sent. */
  private static final long MAX_LATENESS = TimeUnit.SECONDS.toNanos(1);

  /** The limit for all paths together, which keeps a probe within one packet. */
  private static final int MAX_SAMPLED_PACKETS = 128;

  /** The paths return to equal shares after this many probes (5 s) without an answer. */
  private static final int MAX_UNANSWERED_PROBES = 25;

  /** The packets sent on each path in one interval, or a uniform random sample of them. */
  private final class Sample {
    final byte[][] places = new byte[peer.pathCount()][perPath * ProbeFormat.PLACE_SIZE];
    final int[] sent = new int[peer.pathCount()];
    final long closesAt;

    Sample(long closesAt) {
      this.closesAt = closesAt;
    }

    int count(int path) {
      return Math.min(perPath, sent[path]);
    }
  }

  private final Peer peer;
  private final int perPath;
  private final SplittableRandom random = new SplittableRandom(0);
  private final ArrayDeque<Sample> unprobed = new ArrayDeque<>();
  private final TreeMap<Integer, Sample> unanswered = new TreeMap<>();
  private int serial;

  public PathProber(Peer peer) {
    this.peer = peer;
    perPath = Math.max(1, MAX_SAMPLED_PACKETS / peer.pathCount());
  }

  public void packetSent(int path, byte[] packet, long now) {
    if (unprobed.isEmpty() || now >= unprobed.getLast().closesAt) {
      dropStaleSamples(now);
      unprobed.add(new Sample(now + INTERVAL));
    }
    Sample sample = unprobed.getLast();
    int seen = sample.sent[path]++;
    int slot = seen < perPath ? seen : random.nextInt(seen + 1);
    if (slot < perPath) {
      Header.copyBlockAndTag(packet, sample.places[path], (slot + 1) * ProbeFormat.PLACE_SIZE);
    }
  }

  /** When {@link #pollProbe} next has a probe. */
  public long deadline() {
    return unprobed.isEmpty() ? Timers.NEVER : unprobed.element().closesAt + DELAY;
  }

  /** The next probe, or null if none is due. */
  public byte @Nullable [] pollProbe(long now) {
    dropStaleSamples(now);
    if (deadline() > now) {
      return null;
    }
    Sample sample = unprobed.remove();
    if (unanswered.size() == MAX_UNANSWERED_PROBES) {
      unanswered.pollFirstEntry();
      peer.scheduler().shareEqually();
    }
    var places = new ByteArrayOutputStream();
    for (int path = 0; path < peer.pathCount(); path++) {
      places.write(sample.places[path], 0, sample.count(path) * ProbeFormat.PLACE_SIZE);
    }
    serial = (serial + 1) % Integer.MAX_VALUE;
    unanswered.put(serial, sample);
    return ProbeFormat.probe(serial, places.toByteArray());
  }

  public void handleResult(ProbeFormat.Result result) {
    Sample sample = unanswered.get(result.serial());
    if (sample != null) {
      unanswered.headMap(result.serial(), true).clear();
      List<LossSample> losses = new ArrayList<>();
      for (int path = 0, at = 0; path < peer.pathCount(); at += sample.count(path++)) {
        int lost =
            sample.count(path) - result.arrived().get(at, at + sample.count(path)).cardinality();
        losses.add(new LossSample(sample.count(path), lost, lost));
      }
      peer.scheduler().updateShares(losses);
    }
  }

  private void dropStaleSamples(long now) {
    while (deadline() < now - MAX_LATENESS) {
      unprobed.remove();
    }
  }
}
