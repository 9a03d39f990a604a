package io.anyorder.cli.internal.command;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.cli.internal.Call;
import io.anyorder.cli.internal.Main;
import io.anyorder.cli.internal.process.StopSignal;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class DemoCommandTest {
  private static final Pattern SUM =
      Pattern.compile("(\\d+) lost \\+ (\\d+) flipped \\+ 2 x (\\d+) substituted = (\\d+) <= 32");

  private final StringWriter out = new StringWriter();
  private final StringWriter err = new StringWriter();

  @TempDir Path folder;

  @ParameterizedTest
  @ValueSource(ints = {0, 1, 16_384, 100_000})
  void aFileOfAnySizeArrivesExact(int size) throws Exception {
    Path file = file(size);

    assertThat(demo(file.toString())).isZero();

    String sha256 =
        HexFormat.of()
            .formatHex(MessageDigest.getInstance("SHA-256").digest(Files.readAllBytes(file)));
    assertThat(out.toString())
        .contains("original   " + sha256, "anyorder   " + sha256, "A block is a run of packets")
        .matches("[ -~\\r\\n]*");
    assertThat(out.toString().lines()).allMatch(line -> line.length() <= 80);
    assertThat(err.toString()).isEmpty();
  }

  @Test
  void thePictureAgreesWithItsSumAndPlainUdpIsDamaged() throws Exception {
    assertThat(demo(file(1_000_000).toString())).isZero();

    Matcher sum = SUM.matcher(out.toString());
    assertThat(sum.find()).isTrue();
    int lost = Integer.parseInt(sum.group(1));
    int flipped = Integer.parseInt(sum.group(2));
    int substituted = Integer.parseInt(sum.group(3));
    assertThat(List.of(lost, flipped, substituted)).doesNotContain(0);
    assertThat(Integer.parseInt(sum.group(4))).isEqualTo(lost + flipped + 2 * substituted);

    String sorted = String.join("", section("sorted"));
    assertThat(sorted).hasSize(96);
    assertThat(sorted.replaceAll("[^.]", "")).hasSize(lost);
    assertThat(sorted.replaceAll("[^x]", "")).hasSize(flipped);
    assertThat(sorted.replaceAll("[^!]", "")).hasSize(substituted);
    List<String> survivors = new ArrayList<>();
    for (int tag = 0; tag < sorted.length(); tag++) {
      if (sorted.charAt(tag) != '.') {
        survivors.add(tag + sorted.substring(tag, tag + 1).replaceAll("[#o]", ""));
      }
    }
    assertThat(section("arrived").stream().filter(cell -> !cell.endsWith("+")).toList())
        .containsExactlyInAnyOrderElementsOf(survivors)
        .isNotEqualTo(survivors);
    assertThat(section("repaired"))
        .containsExactly(sorted.substring(0, 64).replaceAll("[^#]", "^"));
    assertThat(out.toString())
        .containsPattern("sent back +0 +0")
        .containsPattern("missing +[1-9][\\d,]* +0")
        .containsPattern("unnoticed +[1-9][\\d,]* +0")
        .containsPattern("DAMAGED +EXACT");
  }

  @Test
  void theSeedDecidesTheDamage() throws Exception {
    String file = file(60_000).toString();
    List<List<String>> damage = new ArrayList<>();
    for (String seed : List.of("5", "5", "6")) {
      assertThat(demo(file, "--seed", seed)).isZero();
      damage.add(section("sorted"));
    }
    assertThat(damage.get(0)).isEqualTo(damage.get(1)).isNotEqualTo(damage.get(2));
  }

  @ParameterizedTest
  @CsvSource({"200000, 50%", "4000000, 22%", "1000000, 30%", "0, 100%"})
  void tooBadALinkEndsInStatusOneWithTheCause(int size, String loss) throws Exception {
    assertThat(demo(file(size).toString(), "--loss", loss)).isEqualTo(1);
    assertThat(out.toString())
        .contains("past the guarantee")
        .doesNotContain("EXACT", "is guaranteed");
    assertThat(err.toString()).hasLineCount(1).contains("did not arrive exact", "lower --loss");
  }

  @ParameterizedTest
  @CsvSource({"absent, no such file", "., not a regular file"})
  void aFileThatCannotBeReadIsOneLine(String name, String cause) {
    String path = folder.resolve(name).toString();
    assertThat(demo(path)).isEqualTo(1);
    assertThat(err.toString()).hasLineCount(1).contains(path, cause);
    assertThat(out.toString()).isEmpty();
  }

  /** The words of the picture from a label to the next empty line. */
  private List<String> section(String label) {
    Matcher section =
        Pattern.compile("(?ms)^  " + label + " +(.*?)\\r?\\n\\r?\\n").matcher(out.toString());
    assertThat(section.find()).as(label).isTrue();
    return List.of(section.group(1).split("\\s+"));
  }

  private Path file(int size) throws IOException {
    byte[] bytes = new byte[size];
    new Random(size).nextBytes(bytes);
    return Files.write(folder.resolve("a long name ".repeat(8) + ".bin"), bytes);
  }

  private int demo(String... arguments) {
    out.getBuffer().setLength(0);
    List<String> call = new ArrayList<>(List.of("demo", "--ascii"));
    call.addAll(List.of(arguments));
    return Main.run(
        call,
        Map.of(),
        new PrintWriter(out, true),
        new PrintWriter(err, true),
        new StopSignal(false, false),
        Call.NO_STREAMS);
  }
}
