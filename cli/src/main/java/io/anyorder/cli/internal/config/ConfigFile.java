package io.anyorder.cli.internal.config;

import static java.util.Objects.requireNonNull;

import io.anyorder.cli.internal.process.Failure;
import io.anyorder.multiset.internal.text.TextLines;
import io.anyorder.protocol.internal.wire.Label;
import io.anyorder.protocol.internal.wire.Limits;
import io.anyorder.transport.internal.report.Text;
import java.io.IOException;
import java.io.InputStream;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.tomlj.Toml;
import org.tomlj.TomlArray;
import org.tomlj.TomlParseError;
import org.tomlj.TomlParseResult;
import org.tomlj.TomlTable;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/**
 * A TOML file of one command's options; see "The configuration file" in docs/cli.md. Only its keys
 * and their shapes are checked here. The command checks the values, as it does any other.
 */
public final class ConfigFile {
  /** The options that choose an input. A file with channels has them only in those. */
  static final Set<String> INPUTS =
      Set.of(Setting.PATHS, "watch", "lines", "udp-in", "tcp-in", "unix-in", "only");

  /** The options that each channel has for itself, and does not take from the top of the file. */
  static final Set<String> OUTPUTS = Set.of("out", "udp-out", "tcp-out", "unix-out", "missing");

  /** The options that a channel takes from the top of the file, unless it has its own. */
  static final Set<String> INHERITED =
      Set.of(
          "compress",
          "priority",
          "settle",
          "ignore",
          "keep-sent",
          "passes",
          "confirm",
          "loss",
          "fec",
          "burst",
          "risk",
          "rate",
          "max-overhead",
          "outage",
          "latency",
          "adapt",
          "window",
          "overwrite",
          "skip-same",
          "mirror",
          "interval",
          "keep",
          "keep-for");

  private static final Set<String> NO_KEYS = Set.of("config", "check", "help", "version");
  private static final Set<String> ADDRESS_KEYS = Set.of("to", "listen");
  private static final long VERSION = 1;
  private static final int MAX_BYTES = 1 << 20;

  public final Table top;

  /** By name, in the order of the file. */
  public final Map<String, Table> channels = new LinkedHashMap<>();

  private final Path file;
  private final Map<String, ArgSpec> keys = new TreeMap<>();

  /** Throws a {@link Failure} that gives the place of the first mistake. */
  public ConfigFile(Path file, CommandSpec command) {
    this.file = file;
    command.args().forEach(argument -> keys.put(keyOf(argument), argument));
    keys.keySet().removeAll(NO_KEYS);
    TomlParseResult toml = parse();
    if (toml.hasErrors()) {
      TomlParseError error = toml.errors().get(0);
      throw Failure.wrongCall(
          file + ":" + error.position().line() + ": " + error.getMessage() + hintFor(error));
    } else if (toml.contains("version") && !Long.valueOf(VERSION).equals(toml.get("version"))) {
      throw mistake(toml, "version", "this release reads only version = " + VERSION);
    }
    top = readTable(toml, file.toString(), true);
    if (toml.contains("channel") && command.name().equals("tunnel")) {
      throw mistake(toml, "channel", "a tunnel has no channels");
    } else if (toml.contains("channel")) {
      readChannels(toml);
    }
  }

  /** An option's name without its dashes, or else the key of the PATHs. */
  public static String keyOf(ArgSpec argument) {
    return argument instanceof OptionSpec option
        ? option.longestName().replaceFirst("^-+", "")
        : Setting.PATHS;
  }

  private TomlParseResult parse() {
    try {
      return Toml.parse(readText());
    } catch (StackOverflowError e) { // The parser recurses, and has no limit of its own.
      throw Failure.wrongCall(
          "cannot read " + file + ": its lists or tables are nested too deeply");
    }
  }

  /** Editors save UTF-16 and byte order marks too. */
  private String readText() {
    try (InputStream in = Files.newInputStream(file)) {
      byte[] bytes = in.readNBytes(MAX_BYTES + 1);
      if (bytes.length > MAX_BYTES) {
        throw new IOException("it is larger than 1 MiB");
      }
      String text = TextLines.charset(bytes).newDecoder().decode(ByteBuffer.wrap(bytes)).toString();
      return text.replaceAll("^\\x{FEFF}+|[\\x00\\x1A]+$", "").replaceAll("\r*\n|\r", "\n");
    } catch (CharacterCodingException e) {
      throw Failure.wrongCall("cannot read " + file + ": it is not valid text; save it as UTF-8");
    } catch (IOException e) {
      throw Failure.wrongCall("cannot read " + file + ": " + Text.reason(e));
    }
  }

  private static String hintFor(TomlParseError error) {
    String message = String.valueOf(error.getMessage());
    if (message.startsWith("Unexpected '\\u00a0'")) {
      return "; that is a no-break space, so type a plain one";
    }
    return message.startsWith("Unexpected")
        ? "; text needs straight quotes, as in rate = \"20M\""
        : "";
  }

  private void readChannels(TomlTable toml) {
    if (!(toml.get("channel") instanceof TomlTable all)) {
      throw mistake(toml, "channel", "write a table for each, as in [channel.backups]");
    }
    Set<String> folded = new HashSet<>();
    for (String name : inOrder(all)) {
      if (!(all.get(List.of(name)) instanceof TomlTable table)) {
        throw mistake(all, name, "a channel is a table with a name, as in [channel.backups]");
      } else if (!Label.isName(name)) {
        throw mistake(all, name, "a channel's name has " + Label.NAME_RULE);
      } else if (!folded.add(name.toLowerCase(Locale.ROOT))) {
        throw mistake(all, name, "another channel's name differs only in its capitals");
      } else if (channels.size() == Limits.MAX_CHANNELS) {
        throw mistake(all, name, "the limit is " + Limits.MAX_CHANNELS + " channels");
      } else {
        channels.put(name, readTable(table, placeOf(all, name, "channel." + name), false));
      }
    }
    for (Setting setting : top.settings().values()) {
      if (!channels.isEmpty() && INPUTS.contains(setting.key())) {
        throw Failure.wrongCall(
            setting.place() + ": in a file with channels, each input belongs to one of them");
      }
    }
  }

  private Table readTable(TomlTable table, String place, boolean isTop) {
    Map<String, Setting> settings = new LinkedHashMap<>();
    for (String key : inOrder(table)) {
      ArgSpec argument = keys.get(key);
      if (isTop && (key.equals("channel") || key.equals("version"))) {
        continue;
      } else if (argument == null) {
        String hint =
            isTop && ADDRESS_KEYS.contains(key)
                ? "is this the file of the other end"
                : "did you mean " + nearest(key, isTop);
        throw mistake(table, key, "unknown key; " + hint + "?");
      }
      if (!isTop && !isChannelOption(key)) {
        throw mistake(table, key, "all channels share this, so it belongs above the first table");
      }
      Setting.Source source = isTop ? Setting.Source.STATED : Setting.Source.CHANNEL;
      settings.put(
          key, new Setting(key, valuesOf(table, key, argument), source, placeOf(table, key, key)));
    }
    return new Table(settings, place);
  }

  private static boolean isChannelOption(String option) {
    return INPUTS.contains(option) || OUTPUTS.contains(option) || INHERITED.contains(option);
  }

  private List<String> valuesOf(TomlTable table, String key, ArgSpec argument) {
    Object value = requireNonNull(table.get(List.of(key)));
    if (argument.typeInfo().isBoolean() != (value instanceof Boolean)) {
      throw mistake(
          table,
          key,
          value instanceof Boolean
              ? "it needs a value: " + argument.paramLabel()
              : "write true or false, without quotes");
    } else if (value instanceof TomlArray && !argument.isMultiValue()) {
      throw mistake(table, key, "it takes one value, and no list");
    }
    List<String> values = new ArrayList<>();
    for (Object each : value instanceof TomlArray list ? list.toList() : List.of(value)) {
      String text =
          each instanceof Double number && Double.isFinite(number)
              ? BigDecimal.valueOf(number).toPlainString()
              : each.toString();
      if (!(each instanceof String || each instanceof Number || each instanceof Boolean)
          || text.isBlank()) {
        throw mistake(table, key, "it needs a value in quotes: " + argument.paramLabel());
      }
      values.add(
          List.of(argument.auxiliaryTypes()).contains(Path.class)
              ? resolve(table, key, text)
              : text);
    }
    return values;
  }

  /** A program's bare name is left for the PATH, unless it is beside the file. */
  private String resolve(TomlTable table, String key, String text) {
    try {
      Path path = file.toAbsolutePath().resolveSibling(text);
      boolean isBare = key.equals("run") && !text.contains("/") && !Files.exists(path);
      return isBare || (key.equals("path") && text.equals("-")) ? text : path.toString();
    } catch (InvalidPathException e) {
      throw mistake(table, key, "it is not a valid path in this locale");
    }
  }

  private String nearest(String wrong, boolean isTop) {
    String plain = wrong.toLowerCase(Locale.ROOT).replace('_', '-').replaceFirst("^-+", "");
    return Stream.concat(
            keys.keySet().stream(), isTop ? Stream.of("channel", "version") : Stream.empty())
        .min(Comparator.comparingInt(key -> editDistance(plain, key)))
        .orElseThrow();
  }

  /** Changing a letter counts as two edits, so swapped and missing letters come out nearer. */
  private static int editDistance(String from, String to) {
    int[] row = IntStream.rangeClosed(0, to.length()).toArray();
    for (int i = 0; i < from.length(); i++) {
      int diagonal = row[0]++;
      for (int j = 1; j <= to.length(); j++) {
        int best = from.charAt(i) == to.charAt(j - 1) ? diagonal : Math.min(row[j], row[j - 1]) + 1;
        diagonal = row[j];
        row[j] = best;
      }
    }
    return row[to.length()];
  }

  private static List<String> inOrder(TomlTable table) {
    return table.keySet().stream()
        .sorted(Comparator.comparingInt(key -> lineOf(table, key)))
        .toList();
  }

  private static int lineOf(TomlTable table, String key) {
    return requireNonNull(table.inputPositionOf(List.of(key))).line();
  }

  private String placeOf(TomlTable table, String key, String shown) {
    return file + ":" + lineOf(table, key) + ": " + Text.printable(shown);
  }

  private Failure mistake(TomlTable table, String key, String what) {
    return Failure.wrongCall(placeOf(table, key, key) + ": " + what);
  }
}
