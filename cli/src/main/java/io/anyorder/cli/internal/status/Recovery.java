package io.anyorder.cli.internal.status;

import io.anyorder.status.MissingFiles;
import java.util.Map;

/** Says what to do on the sending host with a channel's missing list. */
final class Recovery {
  private Recovery() {}

  /** The name under which a browser saves the list. A channel's name needs no quotes. */
  static String listName(String channel) {
    return channel.isEmpty() ? "missing.txt" : "missing-" + channel + ".txt";
  }

  /** A sentence, and the line to type. */
  static Map<String, String> step(String channel, MissingFiles.Origin origin) {
    String list = listName(channel);
    return switch (origin) {
      case DROP_FOLDER ->
          channel.isEmpty()
              ? step(
                  "run this while the sender runs, with its drop folder as DIR",
                  "anyorder resend " + list + " --watch DIR")
              : step(
                  "run this while the sender runs, with its configuration as FILE",
                  "anyorder resend " + list + " --config FILE");
      case MIRROR ->
          step(
              "run this as the sender's user. A mirror that is not running takes it in its next run",
              "anyorder resend " + list);
      case PATHS ->
          channel.isEmpty()
              ? step("run the same anyorder send again, and add", "--only " + list)
              : step(
                  "put the list beside the configuration file, and start the sender again with this line in [channel."
                      + channel
                      + "]",
                  "only = \"" + list + "\"");
    };
  }

  private static Map<String, String> step(String what, String line) {
    return Map.of("what", "On the sending host, " + what + ":", "line", line);
  }
}
