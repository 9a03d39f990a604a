package io.anyorder.protocol.internal.protection;

import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A way in which a sender's settings keep its packets from being read at all.
 *
 * @param description completes "ignoring SENDER: "
 * @param setting what the two ends must agree on, if that is the trouble
 */
public record Mismatch(String description, @Nullable String setting) {
  static final Mismatch NO_KEY_HERE =
      new Mismatch("its packets are encrypted, and this receiver has no key", "key");
  static final Mismatch NO_KEY_THERE =
      new Mismatch("its packets are not encrypted, and this receiver has a key", "key");
  static final Mismatch WRONG_KEY =
      new Mismatch("its packets fail authentication, so it has the wrong key", "key");
  public static final Mismatch TOO_OLD =
      new Mismatch(
          "its flow is older than one that had to be forgotten: a replay, or its clock is behind",
          null);

  /** Null stands for the usual packets. */
  public static Mismatch ofCode(@Nullable String theirs, @Nullable String ours) {
    String usual = "the default code";
    return new Mismatch(
        "code mismatch: it sends with %s, and this receiver expects %s"
            .formatted(Objects.toString(theirs, usual), Objects.toString(ours, usual)),
        "code");
  }
}
