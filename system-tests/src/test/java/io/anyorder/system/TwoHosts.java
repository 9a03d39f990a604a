package io.anyorder.system;

import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;

/** Two hosts on one cable, eth0 at both ends. The near one is number 1, and the far one 2. */
abstract class TwoHosts extends InFolder {
  static final String FAR_MAC = "02:00:00:00:00:02";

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
}
