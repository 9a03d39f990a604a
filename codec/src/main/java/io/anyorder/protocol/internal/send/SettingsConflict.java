package io.anyorder.protocol.internal.send;

/** Two settings that do not go together. */
public final class SettingsConflict extends IllegalArgumentException {
  private static final long serialVersionUID = 1;

  private final String first;
  private final String reason;
  private final String second;
  private final String ending;

  SettingsConflict(String first, String reason, String second, String ending) {
    super(first + reason + second + ending);
    this.ending = ending;
    this.first = first;
    this.reason = reason;
    this.second = second;
  }

  /** The message, with a prefix such as "--" before each setting's name. */
  public String describe(String prefix) {
    return prefix + first + reason + prefix + second + ending + "; leave one out";
  }
}
