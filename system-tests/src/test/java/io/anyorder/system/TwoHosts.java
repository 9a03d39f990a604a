package io.anyorder.system;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.SplittableRandom;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/** Two hosts on one cable, eth0 at both ends. The near one is number 1, and the far one 2. */
abstract class TwoHosts {
  static final String FAR_MAC = "02:00:00:00:00:02";

  @TempDir Path folder;
  Host near;
  Host far;

  @BeforeEach
  void connect() throws Exception {
    near = new Host(folder);
    far = new Host(folder);
    plug();
  }

  @AfterEach
  void removeHosts() throws Exception {
    near.remove();
    far.remove();
  }

  void plug() throws Exception {
    near.run(
        "ip link add eth0 address 02:00:00:00:00:01 type veth peer eth0 address %s netns %s"
            .formatted(FAR_MAC, far.name()));
    String setUp =
        "ip address add 10.98.0.%1$d/24 broadcast + dev eth0; ip address add fd98::%1$d/64 dev eth0;"
            + " ip address add fe80::%1$d/64 dev eth0; ip link set eth0 up";
    near.run(setUp.formatted(1));
    far.run(setUp.formatted(2));
    for (Host host : List.of(near, far)) {
      Job.await(() -> "the carrier", () -> host.run("ip link show eth0").contains("state UP"));
    }
  }

  /** Makes the cable a diode. */
  void cutTheWayBack() throws Exception {
    far.run("tc qdisc add dev eth0 root pfifo limit 0");
    near.run("ip neighbour flush all");
  }

  Path randomFile(String name, int size) throws IOException {
    byte[] bytes = new byte[size];
    new SplittableRandom(name.hashCode()).nextBytes(bytes);
    Files.createDirectories(folder.resolve(name).getParent());
    return Files.write(folder.resolve(name), bytes);
  }

  void awaitFile(String name) throws Exception {
    Job.await(() -> name, () -> Files.exists(folder.resolve(name)));
  }

  void assertSame(String copy, String original) throws IOException {
    assertThat(Files.mismatch(folder.resolve(copy), folder.resolve(original)))
        .as(copy)
        .isEqualTo(-1);
  }

  /** A counter from a report. */
  long reported(String report, String name) throws IOException {
    Matcher value =
        Pattern.compile('"' + name + "\": *(\\d+)")
            .matcher(Files.readString(folder.resolve(report)));
    assertThat(value.find()).as(name).isTrue();
    return Long.parseLong(value.group(1));
  }
}
