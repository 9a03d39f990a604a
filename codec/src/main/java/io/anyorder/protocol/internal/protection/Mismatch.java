package io.anyorder.protocol.internal.protection;

import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A reason why none of a sender's packets can be read, such as a different key.
 *
 * @param description completes "ignoring SENDER: "
 * @param setting the setting that differs between the two ends, or null for another cause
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
          "its flow is older than one that was evicted, so it is a replay or its clock is behind",
          null);

  /** A null code stands for the default one. */
  public static Mismatch ofCode(@Nullable String theirs, @Nullable String ours) {
    String fallback = "the default code";
    return new Mismatch(
        "code mismatch: it sends with %s, and this receiver expects %s"
            .formatted(Objects.toString(theirs, fallback), Objects.toString(ours, fallback)),
        "code");
  }
}
