package io.anyorder.cli.internal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Every Java example in the documentation is a whole class that compiles without a warning. */
class DocumentationTest {
  private static final Path ROOT = Path.of("..");
  private static final Pattern EXAMPLE = Pattern.compile("(?ms)^ *```java\\s*$(.*?)^ *```");
  private static final Pattern TYPE =
      Pattern.compile("(?m)^ *(?:\\w+ )*(?:class|record|interface|enum) (\\w+)");

  @TempDir Path folder;

  static List<Named<String>> examples() throws IOException {
    List<Path> pages;
    try (Stream<Path> docs = Files.list(ROOT.resolve("docs"))) {
      pages =
          Stream.concat(Stream.of(ROOT.resolve("README.md")), docs.sorted())
              .filter(page -> page.toString().endsWith(".md") && Files.exists(page))
              .toList();
    }
    List<Named<String>> examples = new ArrayList<>();
    for (Path page : pages) {
      Matcher example = EXAMPLE.matcher(Files.readString(page));
      for (int number = 1; example.find(); number++) {
        examples.add(Named.of(page.getFileName() + ", example " + number, example.group(1)));
      }
    }
    return examples;
  }

  @ParameterizedTest
  @MethodSource("examples")
  void compiles(String example) throws IOException {
    Matcher type = TYPE.matcher(example);
    assertThat(type.find()).as("a whole class, with its imports:%n%s", example).isTrue();
    Path source = Files.writeString(folder.resolve(type.group(1) + ".java"), example);
    var messages = new ByteArrayOutputStream();
    String[] arguments = {
      "-encoding",
      "UTF-8",
      "-proc:none",
      "-Xlint:deprecation",
      "-Werror",
      "-cp",
      System.getProperty("java.class.path"),
      source.toString()
    };

    int status = ToolProvider.getSystemJavaCompiler().run(null, messages, messages, arguments);

    assertThat(status).as(messages.toString(UTF_8)).isZero();
  }
}
