package io.anyorder.cli.internal;

import io.anyorder.cli.internal.process.StopSignal;
import io.anyorder.cli.internal.process.Streams;
import io.anyorder.cli.internal.warmup.WarmUp;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Sends a file to itself over loopback, so that the JVM can list the classes that real runs need.
 */
public final class Rehearsal {
  /** Enough for long blocks. */
  private static final int FILE_BYTES = 4 << 20;

  private static final Pattern LISTENING = Pattern.compile("listening on (\\S+)\\R");

  private Rehearsal() {}

  /** The argument is the working folder. */
  public static void main(String[] args) throws IOException, InterruptedException {
    Path work = Path.of(args[0]);
    String key = work.resolve("key").toString();
    Path files = Files.createDirectory(work.resolve("files"));
    Files.write(files.resolve("long"), new byte[FILE_BYTES]);
    Files.write(files.resolve("short"), new byte[1]);
    run(new StringWriter(), "keygen", key);
    transfer(work, "--quiet=false");
    transfer(work, "--key=" + key);
    WarmUp.bulk(false, () -> false);
    Main.main(new String[] {"--version"});
  }

  private static void transfer(Path work, String option) throws InterruptedException {
    var log = new StringWriter();
    var receiver =
        new Thread(
            () ->
                run(
                    log,
                    "receive",
                    "--once",
                    "--timeout=5s",
                    "--listen=127.0.0.1:0",
                    "--out=" + work.resolve("inbox"),
                    option));
    receiver.start();
    while (receiver.isAlive()) {
      Matcher line = LISTENING.matcher(log.toString());
      if (line.find()) {
        run(
            new StringWriter(),
            "send",
            "--to=" + line.group(1),
            option,
            work.resolve("files").toString());
        break;
      }
      receiver.join(20);
    }
    receiver.join();
  }

  private static void run(StringWriter log, String... args) {
    var out = new PrintWriter(log, true);
    Main.run(List.of(args), Map.of(), out, out, new StopSignal(false, false), Streams.standard());
  }
}
