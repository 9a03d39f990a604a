package io.anyorder.cli.internal.status;

import java.util.Locale;
import java.util.Map;

/** The answer to one of the page's three questions. It names only channels and keys. */
public record Verdict(Level level, String headline, String detail) {
  /** The colour of an answer. */
  public enum Level {
    GOOD,
    WARNING,
    BAD,
    UNKNOWN;

    Verdict says(String headline, String detail) {
      return new Verdict(this, headline, detail);
    }
  }

  Map<String, String> toJson() {
    return Map.of(
        "level", level.name().toLowerCase(Locale.ROOT), "headline", headline, "detail", detail);
  }
}
