package io.anyorder.cli.internal.command;

import io.anyorder.cli.internal.demo.Demo;
import io.anyorder.cli.internal.demo.Screen;
import io.anyorder.cli.internal.process.Failure;
import io.anyorder.cli.internal.values.Converters.Probability;
import io.anyorder.transport.Impairments;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** Sends a file through a bad link with and without the codec, and shows the results. */
@Command(name = "demo", description = "Send a file through a bad link, and watch it be repaired.")
public final class DemoCommand implements Callable<Integer> {
  @Spec private CommandSpec spec;

  @Parameters(
      arity = "0..1",
      paramLabel = "FILE",
      description = "The file to send (default: anyorder's own jar).")
  private @Nullable Path file;

  @Option(
      names = "--seed",
      paramLabel = "N",
      description = "The seed for the link's random damage (default: 1).")
  private long seed = 1;

  @Option(
      names = "--loss",
      paramLabel = "P",
      converter = Probability.class,
      description = "The link's loss (default: 8%%). The parity is fixed, so 30%% is too much.")
  private double loss = 0.08;

  @Option(names = "--ascii", description = "Draw in ASCII even if the locale is UTF-8.")
  private boolean ascii;

  @Override
  public Integer call() throws IOException {
    Impairments link =
        Impairments.builder()
            .loss(loss)
            .corrupt(0.02)
            .substitute(0.01)
            .duplicate(0.05)
            .reorder(24)
            .build();
    Screen screen = Screen.detect(spec.commandLine().getOut(), ascii);
    Demo.run(file != null ? file : ownJar(), link, seed, screen);
    return 0;
  }

  /** A class from a start-up cache that has been moved does not know its jar. */
  private static Path ownJar() {
    Path code = Path.of(System.getProperty("java.class.path"));
    if (!Files.isRegularFile(code)) {
      throw Failure.wrongCall("not running from a jar, so name a file to send");
    }
    return code;
  }
}
