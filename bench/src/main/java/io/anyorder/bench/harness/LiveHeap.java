package io.anyorder.bench.harness;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Asks a daemon's JVM what survives a full collection, which pauses it briefly. */
public final class LiveHeap {
  private static final Pattern TOTAL = Pattern.compile("(?m)^Total +\\d+ +(\\d+)");

  private LiveHeap() {}

  public static double mib(Daemon daemon, Rig rig) throws IOException, InterruptedException {
    Path jcmd = Path.of(System.getProperty("java.home"), "bin", "jcmd");
    Path histogram = rig.path(daemon + ".histogram");
    Process process =
        new ProcessBuilder(jcmd.toString(), Long.toString(daemon.pid()), "GC.class_histogram")
            .redirectErrorStream(true)
            .redirectOutput(histogram.toFile())
            .start();
    try {
      process.waitFor(30, TimeUnit.SECONDS);
    } finally {
      process.destroyForcibly();
    }
    Matcher total = TOTAL.matcher(Files.readString(histogram));
    return total.find() ? Double.parseDouble(total.group(1)) / (1 << 20) : Double.NaN;
  }
}
