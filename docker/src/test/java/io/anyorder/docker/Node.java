package io.anyorder.docker;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.fail;

import com.github.dockerjava.api.DockerClient;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.testcontainers.containers.GenericContainer;
import org.testcontainers.containers.Network;
import org.testcontainers.containers.output.OutputFrame.OutputType;
import org.testcontainers.containers.startupcheck.StartupCheckStrategy;
import org.testcontainers.utility.DockerImageName;

/** One container of the image, which the others on its network reach by name. */
final class Node extends GenericContainer<Node> {
  private static final Duration TIMEOUT = Duration.ofSeconds(60);

  Node(String image, Network network, String name) {
    super(DockerImageName.parse(image));
    withImagePullPolicy(unused -> false);
    withNetwork(network);
    withNetworkAliases(name);
    withEnv("ANYORDER_REPORT", "/data/report.json");
    // A sender may have ended by the time it is looked at, which the default takes for a failure.
    withStartupCheckStrategy(
        new StartupCheckStrategy() {
          @Override
          public StartupStatus checkStartupState(DockerClient client, String id) {
            return StartupStatus.SUCCESSFUL;
          }
        });
  }

  /** Starts anyorder through the image's own entry point. */
  Node run(String arguments) {
    withCommand(arguments).start();
    return this;
  }

  Node runScript(String script) {
    withCreateContainerCmdModifier(create -> create.withEntrypoint("sh", "-c"));
    withCommand(new String[] {script}).start();
    return this;
  }

  /** Waits for the given number of ready lines, counting those of earlier runs. */
  Node awaitListening(int times) throws InterruptedException {
    await("listening", () -> getLogs().split("listening on", -1).length > times);
    return this;
  }

  void awaitLine(String line) throws InterruptedException {
    await("line " + line, () -> output().contains(line));
  }

  long awaitStatus() throws InterruptedException {
    await("the end", () -> !isRunning());
    return getCurrentContainerInfo().getState().getExitCodeLong();
  }

  /** Sends SIGTERM and waits, but keeps the container, so that its files can be read. */
  void terminate() {
    getDockerClient().stopContainerCmd(getContainerId()).withTimeout(30).exec();
  }

  void startAgain() {
    getDockerClient().startContainerCmd(getContainerId()).exec();
  }

  List<String> output() {
    return getLogs(OutputType.STDOUT).lines().toList();
  }

  byte[] file(String path) {
    return copyFileFromContainer(path, InputStream::readAllBytes);
  }

  /** A counter from the report of a command that has ended. */
  long counter(String name) {
    String report = new String(file("/data/report.json"), StandardCharsets.UTF_8);
    Matcher value = Pattern.compile('"' + name + "\":\\s*(\\d+)").matcher(report);
    assertThat(value.find()).as("%s in %s", name, report).isTrue();
    return Long.parseLong(value.group(1));
  }

  private void await(String what, BooleanSupplier condition) throws InterruptedException {
    long deadline = System.nanoTime() + TIMEOUT.toNanos();
    while (!condition.getAsBoolean()) {
      if (System.nanoTime() - deadline > 0) {
        fail("waited in vain for " + what + ":\n" + getLogs(OutputType.STDERR));
      }
      Thread.sleep(100);
    }
  }
}
