package io.anyorder.system;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntPredicate;
import org.junit.jupiter.api.AfterEach;

/** A test whose commands run in its folder, and meet on loopback. */
abstract class OnLoopback extends InFolder {
  static final String METRICS = "--metrics 127.0.0.1:0";

  private final List<Relay> relays = new ArrayList<>();
  private final List<Job> jobs = new ArrayList<>();

  @AfterEach
  void endJobsAndRelays() throws Exception {
    for (Job job : jobs) {
      job.kill();
    }
    for (Relay relay : relays) {
      relay.close();
    }
  }

  Job start(String arguments) throws IOException {
    return launch(Path.of("../bin/anyorder"), arguments);
  }

  /** Starts anyorder with these arguments, which may have redirections. */
  Job launch(Path launcher, String arguments) throws IOException {
    var builder =
        new ProcessBuilder(
                "sh", "-c", "exec \"$0\" " + arguments, launcher.toAbsolutePath().toString())
            .directory(folder.toFile());
    builder.environment().keySet().removeIf(variable -> variable.startsWith("ANYORDER_"));
    Job job = new Job(builder, Files.createDirectories(folder.resolve(".logs")));
    jobs.add(job);
    return job;
  }

  Relay relay(Job to, IntPredicate drops) throws Exception {
    return relay(to, drops, Relay.NONE);
  }

  Relay relay(Job to, IntPredicate dropsForward, IntPredicate dropsBackward) throws Exception {
    var relay = new Relay(to.socketAddress(), dropsForward, dropsBackward);
    relays.add(relay);
    return relay;
  }
}
