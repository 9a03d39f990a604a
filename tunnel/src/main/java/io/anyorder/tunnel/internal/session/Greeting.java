package io.anyorder.tunnel.internal.session;

import io.anyorder.tunnel.internal.multipath.Connection;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A packet that sets a session up or keeps it; see "Tunnel" in docs/wire-format.md. Only a hello
 * has settings, so no reply is as long as what it answers.
 *
 * @param nonce random, and new for each session that a client asks for
 * @param serial counts a client's hellos; a reply has that of its hello
 * @param session 0 until there is one
 * @param cookie the server's proof that a client was reached at its address; 0 if there is none
 * @param hasExtension false only from an end of 0.2.0, with which there can be no session
 */
record Greeting(
    Kind kind,
    long nonce,
    long serial,
    long session,
    long cookie,
    @Nullable SessionSettings settings,
    boolean hasExtension,
    boolean isStandby) {
  /** The number of each is its place here. */
  enum Kind {
    HELLO,
    /** Say hello again with this cookie. */
    CHALLENGE,
    WELCOME,
    /** That session is gone, so ask for another. */
    RESET,
    FULL
  }

  private static final byte VERSION = (byte) 0xA2;
  private static final int FIXED_SIZE = 2 + 4 * Long.BYTES;

  // The extension: the highest version of the protocol with paths, and flags.
  private static final int PATHS_VERSION = 1;
  private static final int EXTENSION_SIZE = 2;
  private static final int STANDBY = 1;
  private static final int CHOOSES_HOLD = 2;

  /** The path id, which is the serial modulo 16. */
  int path() {
    return Math.floorMod(serial, Connection.MAX_PATHS);
  }

  static boolean isGreeting(byte[] datagram, int length) {
    return length > 0 && datagram[0] == VERSION;
  }

  Greeting reply(Kind as, long withSession, long withCookie) {
    return new Greeting(as, nonce, serial, withSession, withCookie, null, hasExtension, false);
  }

  @SuppressWarnings("EnumOrdinal") // The order is part of the format.
  byte[] write(Secrets secrets) {
    ByteBuffer out =
        ByteBuffer.allocate(
            FIXED_SIZE
                + (settings == null ? 0 : SessionSettings.SIZE)
                + (hasExtension ? EXTENSION_SIZE : 0)
                + Secrets.TAG_SIZE);
    out.put(VERSION)
        .put((byte) kind.ordinal())
        .putLong(nonce)
        .putLong(serial)
        .putLong(session)
        .putLong(cookie);
    if (settings != null) {
      settings.write(out);
    }
    if (hasExtension) {
      out.put((byte) PATHS_VERSION)
          .put(
              (byte)
                  ((isStandby ? STANDBY : 0)
                      | (settings != null && settings.choosesHold() ? CHOOSES_HOLD : 0)));
    }
    return out.put(secrets.tag(out.array(), out.position())).array();
  }

  /**
   * Null unless it is authentic and sound. Bytes that a later release adds before the tag are
   * skipped.
   */
  static @Nullable Greeting read(byte[] datagram, int length, Secrets secrets) {
    int end = length - Secrets.TAG_SIZE;
    if (end < FIXED_SIZE
        || !MessageDigest.isEqual(
            secrets.tag(datagram, end), Arrays.copyOfRange(datagram, end, length))) {
      return null;
    }
    ByteBuffer in = ByteBuffer.wrap(datagram, 1, end - 1);
    try {
      Kind kind = List.of(Kind.values()).get(in.get());
      long nonce = in.getLong();
      long serial = in.getLong();
      long session = in.getLong();
      long cookie = in.getLong();
      SessionSettings settings = kind == Kind.HELLO ? SessionSettings.read(in) : null;
      boolean hasExtension = in.remaining() >= EXTENSION_SIZE && in.get() >= PATHS_VERSION;
      int flags = hasExtension ? in.get() : 0;
      return new Greeting(
          kind,
          nonce,
          serial,
          session,
          cookie,
          settings == null ? null : settings.withChosenHold((flags & CHOOSES_HOLD) != 0),
          hasExtension,
          (flags & STANDBY) != 0);
    } catch (IndexOutOfBoundsException
        | BufferUnderflowException
        | IllegalArgumentException unsound) {
      return null;
    }
  }
}
