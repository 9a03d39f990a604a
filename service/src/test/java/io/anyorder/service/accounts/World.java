package io.anyorder.service.accounts;

import java.time.Duration;
import java.util.function.Consumer;

/** The time and the link that a modelled sender and receiver run in. */
interface World {
  long now();

  void advance(Duration time);

  /** Takes a packet that left after that many messages of its flow. */
  void carry(long flow, long after, boolean isEnd, Consumer<ReceiverRun.Flow> packet);

  /** Things also happen in the middle of a round. */
  void interleave();

  /** The receiver has had a manifest of the journal that numbers new files. */
  void heardJournal();
}
