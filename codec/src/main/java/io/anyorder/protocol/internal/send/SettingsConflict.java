package io.anyorder.protocol.internal.send;

/** Two settings do not go together. Each front end spells their names in its own way. */
public final class SettingsConflict extends IllegalArgumentException {
  private static final long serialVersionUID = 1;

  private final String template;
  private final String first;
  private final String second;

  SettingsConflict(String template, String first, String second) {
    super(template.formatted(first, second));
    this.template = template;
    this.first = first;
    this.second = second;
  }

  /** The message, with {@code prefix} before each setting's name. */
  public String describe(String prefix) {
    return template.formatted(prefix + first, prefix + second);
  }
}
