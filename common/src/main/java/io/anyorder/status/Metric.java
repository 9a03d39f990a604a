package io.anyorder.status;

/**
 * What a service measures beyond the codec's counters. In lower case, each name is a key of the
 * command's report. Later releases may add constants.
 */
public enum Metric {
  /** Bytes of input that were sent, without their framing. */
  CONTENT_BYTES_SENT,
  /** Files that have left this host. */
  FILES_SENT,
  /** Files that could not be sent. */
  FILES_SKIPPED,
  /** Lines that were too long to send. */
  LINES_TOO_LONG,
  /** Lines whose connection ended in the middle of them. */
  LINES_CUT,
  /** Connections that clients made to a sender. */
  CONNECTIONS_ACCEPTED,
  /** Connections that their clients reset. */
  CONNECTIONS_RESET,
  /** Datagrams for which a sender or a tunnel had no room. */
  DATAGRAMS_DROPPED,
  /** Bytes in the messages whose packets could not leave this host, and will not go again. */
  BYTES_UNSENT,
  /** Files in a drop folder that have yet to be sent, or to be confirmed. */
  FILES_WAITING(true),
  /** Bytes in those files. */
  BYTES_WAITING(true),
  /** 1 while a folder that is to be sent cannot be read. */
  UNREADABLE(true),
  /** The pass over the files that is running, from 1. It is 0 without several passes. */
  PASS(true),

  /** Bytes of messages that came, before the output dealt with them. */
  BYTES_ARRIVED,
  /** Bytes that were passed to the output. */
  BYTES_DELIVERED,
  /** Bytes in the messages that were lost. */
  MESSAGE_BYTES_LOST,
  /** Messages for which a stalled channel had no room. */
  MESSAGES_DROPPED,
  /** Messages that arrived, but could not be written. */
  MESSAGES_UNWRITTEN,
  /** Losses that were reported, apart from files that have a name. */
  LOSSES,
  /** Times that an output was too slow. */
  STALLS,
  /** Files that were delivered. */
  FILES_RECEIVED,
  /** Files that were lost, even if they were delivered later. */
  FILES_LOST,
  /** Files that were lost in this run, and have not been delivered since. */
  FILES_UNRECOVERED(true),
  /** Files that are missing now, from any run. */
  FILES_MISSING(true),
  /** Files that were not stored again, since the same is there already. */
  FILES_UNCHANGED,
  /** Files that were begun from what an earlier send had left. */
  FILES_RESUMED,
  /** Partial files that were deleted for their age or for room. */
  FILES_EVICTED,
  /** Bytes in partial files. */
  KEPT_BYTES(true),
  /** Answers to senders that asked for confirmation. */
  ANSWERS_SENT,
  /** Connections to the server that were closed cleanly. */
  CONNECTIONS_DELIVERED,
  /** Connections that were broken, or never opened. */
  CONNECTIONS_LOST,
  /** Bytes that arrived for a broken connection. */
  CONNECTION_BYTES_DROPPED,
  /** 1 while data that was sent has not come, and may yet be repaired or sent again. */
  LACKING(true),
  /** Bytes of memory for data that waits for the server. */
  CONNECTION_BYTES_HELD(true),
  /** Flows that were ignored because their channel has no output. */
  FLOWS_UNPLACED,
  /** Bytes of memory that the codec uses. */
  BUFFERED_BYTES(true),
  /** Packets that were not refused as damaged, forged or replayed. */
  PACKETS_VALID,
  /** Milliseconds in which packets were arriving. Pauses of a second or more are left out. */
  BUSY_MILLIS,
  /** Seconds since the last valid packet, or since the start. */
  SECONDS_SINCE_LAST_PACKET(true),
  /** Reads that the kernel dropped because a socket's buffer was full. */
  KERNEL_DROPS,
  /** Bytes in a socket's receive buffer, which the kernel may have capped. */
  SOCKET_BUFFER_BYTES(true),
  /** 1 if anything is known to be lost, and has not been made up for. */
  INCOMPLETE(true),
  /** 1 during a silence and just after it, when what it has cost cannot be known. */
  IN_DOUBT(true),
  /** 1 if the input or output has stopped. */
  FAILED(true),

  /** Sessions of a tunnel that began. */
  SESSIONS_OPENED,
  /** Sessions that timed out. */
  SESSIONS_EXPIRED,
  /** Hellos that found the server full. */
  SESSIONS_REFUSED,
  /** Times that a session followed its client to a new address. */
  SESSIONS_MOVED,
  /** Programs that have used the tunnel. */
  PROGRAMS_OPENED,
  /** Datagrams that were too long for one packet. */
  DATAGRAMS_SPLIT,
  /** Datagrams that a tunnel dropped since they found no path in time. */
  DATAGRAMS_EXPIRED,
  /** Packets that were neither an authentic greeting nor part of a session. */
  PACKETS_IGNORED,

  /** 1 if the link or the path works. */
  UP(true),
  /** 1 if the receiver answers, and has confirmed all input that has ended. */
  CONFIRMED(true),
  /** 1 if the sender hears the receiver, and so sends lost packets again. */
  ANSWERED(true),
  /** 1 while a sender waits for a receiver that has stopped answering, or does not listen. */
  AWAITING_RECEIVER(true),
  /** 1 once a path has been full, so that its rate is more than a guess. */
  RATE_MEASURED(true),
  /** Bits a second that a path's congestion control and the rate limit allow. */
  RATE(true),
  /** A path's round trip in microseconds. */
  ROUND_TRIP_MICROS(true),
  /** The recent loss of a receiver's link, or of what a path sends, in parts per million; or -1. */
  LOSS_PPM(true),
  /** 1 once a path has sent enough for that to be more than a guess. */
  LOSS_MEASURED(true),
  /** The loss of what a path of a tunnel receives, or -1 until it is known. */
  INBOUND_LOSS_PPM(true),
  /** The loss that the weakest blocks with data stand, in parts per million; or -1. */
  TOLERATED_LOSS_PPM(true),
  /** 1 if a receiver's loss is above that, by more than chance. */
  PARITY_NEARLY_SPENT(true),
  /** Bytes in the longest UDP payload that a path uses. */
  PAYLOAD_LIMIT(true);

  private final boolean isGauge;

  Metric() {
    this(false);
  }

  Metric(boolean isGauge) {
    this.isGauge = isGauge;
  }

  /** Whether it is a present value, which may fall, and not a running total. */
  public boolean isGauge() {
    return isGauge;
  }
}
