package io.anyorder.tunnel.internal.session;

/** What a tunnel counts beyond the codec. Each is a key of the report. */
public enum TunnelCounter {
  SESSIONS_OPENED,
  SESSIONS_EXPIRED,
  /** Hellos that found the server full. */
  SESSIONS_REFUSED,
  /** Times that a client was followed to a new address. */
  SESSIONS_MOVED,
  PROGRAMS_OPENED,
  /** Datagrams that found no session, no room in the queue, or no socket for their program. */
  DATAGRAMS_DROPPED,
  /** Datagrams that were too long for one packet. */
  DATAGRAMS_SPLIT,
  /** Packets that were neither an authentic greeting nor of a session. */
  PACKETS_IGNORED
}
