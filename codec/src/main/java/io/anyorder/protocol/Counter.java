package io.anyorder.protocol;

/** Everything that a codec counts. Later releases may add constants. */
public enum Counter {
  /** Messages that were coded into packets. */
  MESSAGES_SENT,
  /** The bytes of those messages. */
  MESSAGE_BYTES_SENT,
  /** Blocks sent, heartbeats and end markers included. */
  BLOCKS_SENT,
  /** Datagrams handed to the channel. */
  PACKETS_SENT,
  /** The parity packets among them. */
  PARITY_PACKETS_SENT,
  /** The UDP payload of all datagrams sent. */
  BYTES_SENT,
  /** Datagrams that the channel failed to send, and parity that could not be computed. */
  SEND_ERRORS,

  /** Receivers' reports that an adapting sender took in. */
  REPORTS_RECEIVED,

  /** Reports sent to senders that asked for them. */
  REPORTS_SENT,
  /** Datagrams received, whatever they held. */
  PACKETS_RECEIVED,
  /** Their UDP payload. */
  BYTES_RECEIVED,
  /** Packets that the senders say they sent, counted once the wait for them is over. */
  PACKETS_EXPECTED,
  /** Those of them that did not arrive intact. */
  PACKETS_MISSING,
  /** The data packets among those that were rebuilt from parity. */
  PACKETS_REPAIRED,
  /** Datagrams that failed their checksum or are too short to have one. */
  PACKETS_CORRUPT,
  /** With a key: datagrams that were forged, damaged, unencrypted or under another key. */
  PACKETS_UNAUTHENTICATED,
  /** With a key: authentic packets refused because they may be replays of a forgotten flow. */
  PACKETS_STALE,
  /** Corrupt or unauthenticated packets that the channel's read buffer had cut short. */
  PACKETS_TRUNCATED,
  /** Packets with a valid checksum and impossible contents. */
  PACKETS_MALFORMED,
  /** Packets of an unknown version, type, code or cipher. */
  PACKETS_UNSUPPORTED,
  /** Further copies of a packet. */
  PACKETS_DUPLICATE,
  /** Packets whose tag was already taken by a different payload. */
  PACKETS_CONFLICTING,
  /** Well-formed packets that the decoder found not to belong to their block. */
  PACKETS_SUBSTITUTED,
  /** Packets that came after the wait for them was over. */
  PACKETS_LATE,
  /** Packets dropped with a block that nothing proved to exist. */
  PACKETS_STRAY,
  /** With a multiset code: codewords that came damaged and were decoded all the same. */
  CODEWORDS_CORRECTED,
  /** Blocks that agreed with their digest. */
  BLOCKS_VERIFIED,
  /** Verified blocks with a data packet that was missing or wrong. */
  BLOCKS_REPAIRED,
  /** The parity packets of verified blocks, counted once the wait for them is over. */
  PARITY_EXPECTED,
  /** How many more packets those blocks could have lost. */
  PARITY_SPARE,
  /** Verified blocks that had less than a quarter of their parity to spare. */
  BLOCKS_NEARLY_LOST,
  /** Attempts to repair a block. */
  DECODES,
  /** The time that those took. */
  DECODE_NANOS,
  /** Blocks that were given up. */
  BLOCKS_LOST,
  /** Messages passed on. */
  MESSAGES_DELIVERED,
  /** The bytes of those messages. */
  MESSAGE_BYTES_DELIVERED,
  /** Delivered messages that no digest had vouched for. */
  MESSAGES_UNVERIFIED,
  /** Messages reported as lost. */
  MESSAGES_LOST,
  /** Flows that began, or resumed after being cut off. */
  FLOWS_STARTED,
  /** Flows that reached their end marker. */
  FLOWS_ENDED,
  /** Flows that fell silent, or were dropped, before their end. */
  FLOWS_CUT_OFF,
  /** Times that the receive memory was full and something had to go. */
  MEMORY_SHORTAGES,
  /** The bytes of the parity across blocks that was sent against outages. */
  COVER_BYTES_SENT,
  /** Delivered messages that their blocks had lost, and parity across blocks restored. */
  MESSAGES_RESTORED,
  /** The longest time without packets that cost a block. It is a maximum, not a sum. */
  LONGEST_OUTAGE_MILLIS
}
