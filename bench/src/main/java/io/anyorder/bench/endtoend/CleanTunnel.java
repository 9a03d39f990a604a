package io.anyorder.bench.endtoend;

import io.anyorder.bench.harness.Daemon;
import io.anyorder.bench.harness.Figures;
import io.anyorder.bench.harness.Parameters;
import io.anyorder.bench.harness.Rig;
import io.anyorder.bench.harness.Run;
import io.anyorder.bench.traffic.LoadGenerator;
import io.anyorder.bench.traffic.Probe;
import io.anyorder.bench.traffic.Traffic;
import io.anyorder.protocol.SharedKey;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.channels.DatagramChannel;
import java.nio.file.Path;

/** Finds the highest rate of the two-way tunnel, with a key on loopback, and that of socat. */
final class CleanTunnel extends Run {
  private static final int SIZE = 1380;
  private static final int STEP_MEGABITS = 50;
  private static final int MAX_MEGABITS = 2000;
  private static final int ENOUGH_MEGABITS = 300;
  private static final int TRIES = 3;

  CleanTunnel() {
    super(
        "clean-tunnel",
        "the fastest rate at which 99% of datagrams cross anyorder tunnel, and socat",
        "seconds=2");
  }

  @Override
  public void measure(Parameters parameters, Rig rig, Figures figures) throws Exception {
    int seconds = Integer.parseInt(parameters.text("seconds"));
    int socat = throughSocat(seconds);
    figures.note("socat", socat, "Mbit/s");
    Path key = rig.path("link.key");
    SharedKey.generate().write(key);
    try (LoadGenerator load = new LoadGenerator()) {
      Daemon server =
          rig.start("tunnel", "--listen", Rig.ANY_PORT, "--udp-out", load.address(), "--key", key);
      Daemon client =
          rig.start(
              "tunnel",
              "--to",
              server.address(),
              "--udp-in",
              Rig.ANY_PORT,
              "--key",
              key,
              "--mtu",
              1500,
              "--rate",
              "10G");
      figures.atLeast(
          "the tunnel",
          fastest(load, client.socketAddress(), seconds),
          Math.min(ENOUGH_MEGABITS, socat / 2.0),
          "Mbit/s");
    }
  }

  private static int throughSocat(int seconds) throws IOException, InterruptedException {
    InetSocketAddress entrance;
    try (DatagramChannel free = DatagramChannel.open().bind(Rig.LOOPBACK)) {
      entrance = (InetSocketAddress) free.getLocalAddress();
    }
    try (LoadGenerator load = new LoadGenerator()) {
      String from = "UDP4-RECV:" + entrance.getPort() + ",bind=127.0.0.1,rcvbuf=4194304";
      Process socat =
          new ProcessBuilder("socat", "-u", from, "UDP4-SENDTO:" + load.address())
              .inheritIO()
              .start();
      try {
        Thread.sleep(Probe.PAUSE.toMillis());
        return fastest(load, entrance, seconds);
      } finally {
        socat.destroy();
      }
    }
  }

  private static int fastest(LoadGenerator load, InetSocketAddress entrance, int seconds)
      throws IOException, InterruptedException {
    try (DatagramChannel source = DatagramChannel.open().connect(entrance)) {
      int carried = 0;
      for (int misses = 0; misses < TRIES && carried < MAX_MEGABITS; ) {
        var traffic =
            new Traffic((carried + STEP_MEGABITS) * (1_000_000 / Byte.SIZE) / SIZE, SIZE, seconds);
        boolean crossed = load.send(traffic, source) >= 0.99;
        carried += crossed ? STEP_MEGABITS : 0;
        misses = crossed ? 0 : misses + 1;
      }
      return carried;
    }
  }
}
