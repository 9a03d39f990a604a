package io.anyorder.service;

import io.anyorder.status.Stats;
import java.io.IOException;

/**
 * A running sender, receiver or end of a tunnel. Any thread may use it.
 *
 * <p>Its listener is called on the service's own threads, perhaps on several at once. A listener
 * that blocks holds the service up, so hand slow work to an executor.
 */
public interface Service extends AutoCloseable {
  /** The figures now. After {@link #close}, they are the final ones. */
  Stats stats();

  /** Asks it to finish the data that it holds, and to end. This returns at once. */
  void stop();

  /**
   * Waits until it has ended.
   *
   * @return true if nothing is known to be lost
   * @throws IOException if that is what ended it
   */
  boolean await() throws IOException, InterruptedException;

  /** Ends it, and frees its sockets and threads. */
  @Override
  void close();
}
