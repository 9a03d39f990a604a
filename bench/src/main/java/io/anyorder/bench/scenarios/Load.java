package io.anyorder.bench.scenarios;

import io.anyorder.protocol.internal.congestion.Tuning;
import java.util.SplittableRandom;

/** What runs over a scenario's links: a sender that always has data, and its receiver. */
public abstract class Load {
  /** Makes the load of one run. */
  public interface Kind {
    Load create(Clock clock, SplittableRandom random);
  }

  Load() {}

  /** A large file through the whole codec, as {@code send} sends it. */
  public static Kind file() {
    return FileTransfer::new;
  }

  /** The controller alone. */
  public static Kind controller(Tuning tuning) {
    return (clock, random) -> new BulkSender(clock, random, tuning);
  }

  abstract void addPath(Hop forth, Hop back);

  /** The bits on the wire of the data that has arrived, without duplicates. */
  abstract long bitsArrived();
}
