package io.anyorder.cli.internal.config;

import java.util.List;
import java.util.function.BiConsumer;
import java.util.stream.Stream;

/** Finds the options that would have no effect. The services refuse those that cannot work. */
final class IdleOptions {
  private static final List<String> OVERRIDDEN_BY_FEC = List.of("loss", "burst", "risk");
  private static final List<String> SOCKETS = List.of("udp-in", "tcp-in", "unix-in");

  /** {@code isRefused} says whether the command fails if the key is stated without its need. */
  private record Need(String key, String needed, boolean isRefused) {}

  private static final List<Need> NEEDS =
      List.of(
          new Need("overwrite", "out", false),
          new Need("skip-same", "out", false),
          new Need("keep", "out", false),
          new Need("keep-for", "out", false),
          new Need("interval", "mirror", false),
          new Need("settle", "watch", false),
          new Need("ignore", "watch", false),
          new Need("keep-sent", "watch", false),
          new Need("missing", "out", true),
          new Need("only", Setting.PATHS, true),
          new Need("cipher", "key", true));

  private IdleOptions() {}

  /** Pairs of which one would change what the other means, so that the weaker gives way. */
  static Stream<List<String>> rivals() {
    return Stream.concat(
        OVERRIDDEN_BY_FEC.stream().map(key -> List.of("fec", key)),
        SOCKETS.stream().map(key -> List.of("lines", key)));
  }

  /** Names each idle setting with its reason, and removes the variables that would be refused. */
  static void find(Table table, boolean hasChannels, BiConsumer<Setting, String> onIdle) {
    for (Setting fec : table.inForce(List.of("fec"))) {
      String name = fec.source() == Setting.Source.VARIABLE ? fec.place() : fec.option();
      table
          .inForce(OVERRIDDEN_BY_FEC)
          .forEach(each -> onIdle.accept(each, "it has no effect with " + name));
    }
    for (Need need : NEEDS) {
      for (Setting setting : table.inForce(List.of(need.key))) {
        boolean isIgnored =
            need.isRefused ? setting.source() == Setting.Source.VARIABLE : !hasChannels;
        if (isIgnored && !table.has(need.needed)) {
          table.settings().remove(need.key, need.isRefused ? setting : null);
          String needed = need.needed.equals(Setting.PATHS) ? "PATH" : "--" + need.needed;
          onIdle.accept(setting, "it has no effect without " + needed);
        }
      }
    }
  }
}
