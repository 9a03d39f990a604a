package io.anyorder.protocol;

/** Everything that a codec counts. Later releases may add constants. */
public enum Counter {
  /** Messages that were coded into packets. */
  MESSAGES_SENT,
  /** Bytes in the messages sent. */
  MESSAGE_BYTES_SENT,
  /** Blocks sent, heartbeats and end markers included. */
  BLOCKS_SENT,
  /** Datagrams handed to the channel. */
  PACKETS_SENT,
  /** Parity packets sent. They are included in {@link #PACKETS_SENT}. */
  PARITY_PACKETS_SENT,
  /** Packets sent again, since they were lost. They are included in {@link #PACKETS_SENT}. */
  PACKETS_RESENT,
  /** The UDP payload of all datagrams sent. */
  BYTES_SENT,
  /** Datagrams that the channel failed to send, and parity that could not be computed. */
  SEND_ERRORS,

  /** Acknowledgements that a sender received and accepted. */
  REPORTS_RECEIVED,

  /** Acknowledgements sent to senders that asked for them. */
  REPORTS_SENT,
  /** Datagrams received, valid or not. */
  PACKETS_RECEIVED,
  /** The UDP payload of all datagrams received. */
  BYTES_RECEIVED,
  /** Packets that senders say they sent, counted when the receiver stops waiting for them. */
  PACKETS_EXPECTED,
  /** Expected packets that did not arrive intact. */
  PACKETS_MISSING,
  /** Missing data packets that were repaired from parity. */
  PACKETS_REPAIRED,
  /** Datagrams that failed their checksum or are too short to have one. */
  PACKETS_CORRUPT,
  /** With a key: datagrams that were forged, damaged, unencrypted or under another key. */
  PACKETS_UNAUTHENTICATED,
  /** With a key: authentic packets rejected because they may be replays of an evicted flow. */
  PACKETS_STALE,
  /** Corrupt or unauthenticated packets that the channel's read buffer had truncated. */
  PACKETS_TRUNCATED,
  /** Packets with a valid checksum and invalid contents. */
  PACKETS_MALFORMED,
  /** Packets of an unknown version, type, code or cipher. */
  PACKETS_UNSUPPORTED,
  /** Further copies of a packet. */
  PACKETS_DUPLICATE,
  /** Packets whose tag was already taken by a different payload. */
  PACKETS_CONFLICTING,
  /** Well-formed packets that the decoder found not to belong to their block. */
  PACKETS_SUBSTITUTED,
  /** Packets that arrived after the receiver had stopped waiting for them. */
  PACKETS_LATE,
  /** Packets dropped with an unverified block that no later block showed to have been sent. */
  PACKETS_STRAY,
  /** With a multiset code: codewords that arrived damaged and were still decoded. */
  CODEWORDS_CORRECTED,
  /** Blocks that matched their digest. */
  BLOCKS_VERIFIED,
  /** Verified blocks with a data packet that was missing or wrong. */
  BLOCKS_REPAIRED,
  /** Parity packets of verified blocks, counted when the receiver stops waiting for them. */
  PARITY_EXPECTED,
  /** How many more packets the verified blocks could have lost and still been repaired. */
  PARITY_SPARE,
  /** Verified blocks of messages that had less than a quarter of their parity to spare. */
  BLOCKS_NEARLY_LOST,
  /** Attempts to repair a block. */
  DECODES,
  /** The time spent on attempts to repair blocks. */
  DECODE_NANOS,
  /** Blocks that could not be repaired in time. */
  BLOCKS_LOST,
  /** Messages delivered to the application. */
  MESSAGES_DELIVERED,
  /** Bytes in the messages delivered. */
  MESSAGE_BYTES_DELIVERED,
  /** Messages that were delivered although neither a digest nor a key had verified them. */
  MESSAGES_UNVERIFIED,
  /** Messages reported as lost. */
  MESSAGES_LOST,
  /** Flows that began, or resumed after being cut off. */
  FLOWS_STARTED,
  /** Flows that reached their end marker. */
  FLOWS_ENDED,
  /** Flows that fell silent, or were dropped, before their end. */
  FLOWS_CUT_OFF,
  /** Times that the receive memory was full and something was evicted. */
  MEMORY_SHORTAGES,
  /** Bytes of outage parity sent. */
  COVER_BYTES_SENT,
  /** Delivered messages that were lost with their blocks and repaired from outage parity. */
  MESSAGES_RESTORED,
  /** The longest outage in which a block was lost. This is a maximum, not a sum. */
  LONGEST_OUTAGE_MILLIS
}
