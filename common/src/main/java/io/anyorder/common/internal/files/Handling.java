package io.anyorder.common.internal.files;

/**
 * How a receiver is to store an entry.
 *
 * @param mode the nine permission bits
 * @param isInPrivateFolder whether a folder above the entry is closed to some users
 */
public record Handling(int mode, boolean isInPrivateFolder, Sending sending) {
  public static final Handling FILE = new Handling(0644, false, Sending.FIRST);
  public static final Handling PROGRAM_OR_FOLDER = new Handling(0755, false, Sending.FIRST);

  private static final int SENDING_SHIFT = 9;
  private static final int IN_PRIVATE_FOLDER = 1 << 11;

  /** Why the entry is sent. The order is part of the format. */
  public enum Sending {
    FIRST,
    /** The sender does not know whether it has arrived before. */
    REPEAT,
    /** It was asked for as lost, so later files may have had its name since. */
    RESEND,
    /** It is a content or the changes of a mirror, and gets no name by itself. */
    MIRROR
  }

  public Handling withSending(Sending value) {
    return value == Sending.MIRROR
        ? new Handling(0600, false, value)
        : new Handling(mode, isInPrivateFolder, value);
  }

  /** Twelve bits that are never all 0. */
  @SuppressWarnings("EnumOrdinal")
  int bits() {
    return mode
        | (sending.ordinal() + 1 & 3) << SENDING_SHIFT
        | (isInPrivateFolder ? IN_PRIVATE_FOLDER : 0);
  }

  static Handling of(int bits) {
    Sending sending = Sending.values()[(bits >> SENDING_SHIFT) - 1 & 3];
    return new Handling(bits & 0777, (bits & IN_PRIVATE_FOLDER) != 0, sending);
  }
}
