package io.anyorder.receiver.internal;

import io.anyorder.transport.internal.report.Text;
import java.io.IOException;

/** A channel's output cannot be opened. */
public final class OutputException extends IOException {
  private static final long serialVersionUID = 1;

  private final String channel;

  OutputException(String channel, IOException cause) {
    super(Text.reason(cause), cause);
    this.channel = channel;
  }

  /** The channel's name, or an empty string. */
  public String channel() {
    return channel;
  }
}
