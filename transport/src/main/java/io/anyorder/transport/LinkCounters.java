package io.anyorder.transport;

/**
 * Counts of datagrams for one direction of a {@link LossyProxy}, all taken at one moment. Always:
 *
 * <pre>
 * received = lost + queueDropped + overflowed + intact + corrupted + substituted
 * sent + unsent + held = intact + corrupted + substituted + duplicated + inserted + junk
 * </pre>
 *
 * <p>Not meant to be implemented elsewhere: counters may be added.
 */
public interface LinkCounters {
  /** Datagrams that entered the link. */
  long received();

  /** Dropped by {@code loss}. */
  long lost();

  /** Dropped because the queue of the rate limit was full. */
  long queueDropped();

  /** Dropped because the proxy already held 128 MiB for this direction. */
  long overflowed();

  /** Passed on unchanged, not counting copies. */
  long intact();

  /** Passed on with flipped bits, in place of the original. */
  long corrupted();

  /** Passed on altered and with a valid checksum, in place of the original. */
  long substituted();

  /** Extra copies of intact datagrams. */
  long duplicated();

  /** Extra wrong datagrams with a valid checksum. */
  long inserted();

  /** Extra datagrams without a valid checksum. */
  long junk();

  /** Datagrams that the outgoing socket accepted. */
  long sent();

  /** Datagrams not sent because the outgoing socket failed or its queue was full. */
  long unsent();

  /** Datagrams still in the proxy. */
  long held();

  /**
   * Datagrams that never entered the link: forward, those from a client over the client limit;
   * backward, those from an address other than the target's.
   */
  long refused();

  /** The UDP payload of {@link #received}. */
  long receivedBytes();

  /** The UDP payload of {@link #sent}. */
  long sentBytes();
}
