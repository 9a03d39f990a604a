package io.anyorder.service;

import static java.util.Objects.requireNonNull;

import io.anyorder.protocol.InvalidSettingException;
import java.io.IOException;

/**
 * A setting is valid, but the address or the file that it names cannot be used. Settings are named
 * as in {@link InvalidSettingException}.
 */
public final class UnusableSettingException extends IOException {
  private static final long serialVersionUID = 1;

  private final String setting;
  private final String channel;

  /** A use of a setting. */
  interface Use<T> {
    T get() throws IOException;
  }

  UnusableSettingException(String setting, String channel, IOException cause) {
    super(cause.getMessage(), cause);
    this.setting = setting;
    this.channel = channel;
  }

  static <T> T using(String setting, String channel, Use<T> use) throws UnusableSettingException {
    try {
      return use.get();
    } catch (IOException e) {
      throw new UnusableSettingException(setting, channel, e);
    } catch (InvalidSettingException e) {
      throw e.inChannel(channel);
    }
  }

  /** The setting's name, such as {@code listen}. */
  public String setting() {
    return setting;
  }

  /** The channel that the setting belongs to, or an empty string. */
  public String channel() {
    return channel;
  }

  @Override
  public synchronized IOException getCause() {
    return (IOException) requireNonNull(super.getCause());
  }
}
