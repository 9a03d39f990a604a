package io.anyorder.protocol;

import java.util.List;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * A setting has a value that cannot work, alone or beside others. Settings are named as the keys of
 * the command's configuration file are, such as {@code max-overhead}.
 */
public final class InvalidSettingException extends IllegalArgumentException {
  private static final long serialVersionUID = 1;
  private static final Pattern MARKED_NAME = Pattern.compile("\\{([a-z-]+)}");

  private final String[] settings;
  private final boolean isConflict;
  private final String channel;
  private final String template;
  private final String[] values;

  private InvalidSettingException(
      List<String> settings, boolean isConflict, String channel, String template, Object[] values) {
    this.settings = settings.toArray(String[]::new);
    this.isConflict = isConflict;
    this.channel = channel;
    this.template = template;
    this.values = Stream.of(values).map(String::valueOf).toArray(String[]::new);
  }

  /** In the template, %s stands for a value, and a setting's name is written in braces. */
  public static InvalidSettingException of(String setting, String template, Object... values) {
    return of(List.of(setting), template, values);
  }

  /** The same, for values that cannot work together. */
  public static InvalidSettingException of(
      List<String> settings, String template, Object... values) {
    return new InvalidSettingException(settings, false, "", template, values);
  }

  /** Two settings that exclude each other, whatever their values. */
  public static InvalidSettingException conflict(String one, String other, String template) {
    return new InvalidSettingException(List.of(one, other), true, "", template, new Object[0]);
  }

  /** The same mistake, found in a channel's settings. */
  public InvalidSettingException inChannel(String name) {
    return new InvalidSettingException(settings(), isConflict, name, template, values);
  }

  /** The settings at fault. */
  public List<String> settings() {
    return List.of(settings);
  }

  /** Whether leaving out either of the two settings would mend it. */
  public boolean isConflict() {
    return isConflict;
  }

  /** The channel that the settings belong to, or an empty string. */
  public String channel() {
    return channel;
  }

  /** The message, with each setting under the name that {@code naming} gives it. */
  public String describe(UnaryOperator<String> naming) {
    return MARKED_NAME
        .matcher(template)
        .replaceAll(name -> Matcher.quoteReplacement(naming.apply(name.group(1))))
        .formatted((Object[]) values);
  }

  @Override
  public String getMessage() {
    return (channel.isEmpty() ? "" : channel + ": ") + describe(name -> name);
  }
}
