package io.anyorder.cli.internal.options;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Guesses from its words whether an error message is about an option. The libraries that reject a
 * value know nothing of options.
 */
final class Mentions {
  /** Options whose names are ordinary words, and so match only with their dashes. */
  private static final Set<String> COMMON = Set.of("--to", "--from", "--out", "--data", "--once");

  /** Other words that the libraries use for an option's setting. */
  private static final Map<String, String> OTHER_WORDS =
      Map.of(
          "--fec", "blocks? of \\d+\\+\\d+|fixed ones",
          "--rate", "bits a second",
          "--adapt", "adapts",
          "--max-overhead", "overhead",
          "--ttl", "hop limit");

  private static final Pattern ADDRESS = Pattern.compile("\\[?(.*?)]?(:\\d+)");

  private Mentions() {}

  static boolean isAbout(String message, String option, List<String> values) {
    List<String> words = new ArrayList<>();
    words.add(COMMON.contains(option) ? option : "(?:--)?" + option.substring("--".length()));
    words.add(OTHER_WORDS.getOrDefault(option, option));
    values.forEach(value -> words.addAll(wordsFor(value)));
    return Pattern.compile("(?i)(?<![\\w-])(?:" + String.join("|", words) + ")(?![\\w-])")
        .matcher(message)
        .find();
  }

  private static List<String> wordsFor(String value) {
    Matcher address = ADDRESS.matcher(value);
    List<String> words = new ArrayList<>();
    if (address.matches()) {
      // The host may appear resolved. With another port it belongs to another option.
      words.add("\\S*" + address.group(2));
      if (!address.group(1).isEmpty()) {
        words.add(Pattern.quote(address.group(1)) + "(?!]?:\\d)");
      }
    } else if (!value.matches("[\\d./]*")) { // A bare number could belong to any option.
      words.add(Pattern.quote(value.replaceAll("^\\./|/+$", "")));
      // Creating a folder can fail at one of its parents.
      for (int end = value.indexOf('/', 2); end > 0; end = value.indexOf('/', end + 1)) {
        words.add(Pattern.quote(value.substring(0, end) + ":"));
      }
    }
    return words;
  }
}
