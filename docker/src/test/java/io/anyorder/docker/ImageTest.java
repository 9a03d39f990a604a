package io.anyorder.docker;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.testcontainers.containers.Network;

/** Containers of the image talk to each other over a network of their own. */
class ImageTest {
  /** Writes 1 to 1000, and 1001 to 2000 only once the test has done its damage. */
  private static final String TWO_HALVES =
      "{ seq 1000; for i in $(seq 900); do [ -e /data/resume ] && break; sleep 0.1; done;"
          + " seq 1001 2000; } | anyorder send --lines --rate 20M ";

  private final List<Node> nodes = new ArrayList<>();
  private String image;
  private Network network;

  @BeforeEach
  void buildImage() {
    image = Image.nameOrSkip();
    network = Network.builder().createNetworkCmdModifier(c -> c.withInternal(true)).build();
  }

  @AfterEach
  void removeContainers() {
    nodes.forEach(Node::stop);
    if (network != null) {
      network.close();
    }
  }

  @Test
  void fileCrossesALossyProxyWithoutRoot() throws Exception {
    Node receiver = node("receiver").run("receive --no-key --listen :9000 --once --out /data/out");
    Node proxy = proxy("proxy", "--loss 10% --jitter 20ms --corrupt 1% --seed 7");
    receiver.awaitListening(1);
    assertThat(receiver.execInContainer("cat", "/proc/1/status").getStdout())
        .containsPattern("Uid:\\s+10001\\s");

    Node sender =
        node("sender")
            .run(
                "send --no-key --to proxy:9000 --loss 20% --rate 20M /opt/anyorder/lib/anyorder.jar");

    assertThat(sender.awaitStatus()).as(sender::getLogs).isZero();
    assertThat(receiver.awaitStatus()).as(receiver::getLogs).isZero();
    assertThat(receiver.file("/data/out/anyorder.jar")).isEqualTo(Files.readAllBytes(Image.JAR));
    proxy.terminate();
    assertThat(proxy.awaitStatus()).isZero();
    assertThat(proxy.counter("forward_lost")).isPositive();
    assertThat(proxy.counter("forward_corrupted")).isPositive();
  }

  @Test
  void restartedReceiverJoinsTheRunningStream() throws Exception {
    Node receiver = node("receiver").run("receive --no-key --listen :9000").awaitListening(1);
    Node sender = node("sender").runScript(TWO_HALVES + "--no-key --to receiver:9000");
    receiver.awaitLine("1000");

    receiver.terminate();
    receiver.startAgain();
    receiver.awaitListening(2);
    resume(sender);

    receiver.awaitLine("2000");
    // The container's log spans both runs.
    assertThat(receiver.output()).isEqualTo(bothHalves());
  }

  @Test
  void streamSurvivesTheEndOfOneOfTwoPaths() throws Exception {
    Node receiver = node("receiver").run("receive --no-key --listen :9000 --once");
    Node kept = proxy("kept", "--delay 5ms");
    Node stopped = proxy("stopped", "--delay 40ms");
    receiver.awaitListening(1);
    Node sender =
        node("sender")
            .runScript(TWO_HALVES + "--no-key --to kept:9000 --to stopped:9000 --fec 8+12");
    receiver.awaitLine("1000");

    stopped.terminate();
    resume(sender);

    assertThat(receiver.awaitStatus()).as(receiver::getLogs).isZero();
    assertThat(receiver.output()).isEqualTo(bothHalves());
    assertThat(sender.awaitStatus()).as(sender::getLogs).isZero();
    kept.terminate();
    assertThat(stopped.counter("forward_received"))
        .isPositive()
        .isLessThan(kept.counter("forward_received"));
  }

  private Node node(String name) {
    var node = new Node(image, network, name);
    nodes.add(node);
    return node;
  }

  private Node proxy(String name, String link) throws InterruptedException {
    return node(name).run("proxy --listen :9000 --to receiver:9000 " + link).awaitListening(1);
  }

  private static void resume(Node sender) throws Exception {
    assertThat(sender.execInContainer("mkdir", "/data/resume").getExitCode()).isZero();
  }

  private static List<String> bothHalves() {
    return IntStream.rangeClosed(1, 2000).mapToObj(Integer::toString).toList();
  }
}
