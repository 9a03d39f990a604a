package io.anyorder.system;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Connections between real programs on real hosts. */
class ConnectionsTest extends TwoHosts {
  private static final String RECEIVE =
      "anyorder receive --no-key --listen :9000 --tcp-out 127.0.0.1:6514 --report r.json";
  private static final String SEND =
      "anyorder send --no-key --tcp-in 127.0.0.1:5514 --to 10.98.0.2:9000 --loss 10%";

  /** It shows how the connection ended. */
  private Job server() throws Exception {
    return far.start("socat -d -d -u TCP-LISTEN:6514,reuseaddr -").listening();
  }

  private Job rsyslog(Host host, String name, String configuration) throws Exception {
    Files.writeString(
        folder.resolve(name + ".conf"), configuration.replace("HERE", folder.toString()));
    return host.start("rsyslogd -n -iNONE -f " + folder.resolve(name + ".conf"));
  }

  @Test
  void rsyslogForwardsEveryLineInOrderAcrossALossyDiode() throws Exception {
    cutTheWayBack();
    near.run(
        "ip neighbour replace 10.98.0.2 lladdr "
            + FAR_MAC
            + " dev eth0; seq -f 'line %.0f' 100000 > in.log");
    far.filter("udp dport 9000 numgen random mod 100 < 10 drop");
    near.run("ethtool -K eth0 tx-udp-segmentation off");
    rsyslog(
        far,
        "far",
        """
        module(load="imtcp")
        input(type="imtcp" address="127.0.0.1" port="6514")
        template(name="bare" type="string" string="%msg:2:$%\\n")
        action(type="omfile" file="HERE/out.log" template="bare")
        """);
    Job receiver = far.start(RECEIVE + " --once").listening();
    Job sender = near.start(SEND).listening();
    Job forwarder =
        rsyslog(
            near,
            "near",
            """
        global(workDirectory="HERE")
        module(load="imfile")
        input(type="imfile" file="HERE/in.log" tag="test:")
        action(type="omfwd" target="127.0.0.1" port="5514" protocol="tcp")
        """);
    awaitFile("out.log");
    Job.await(
        receiver::err,
        () -> Files.size(folder.resolve("out.log")) >= Files.size(folder.resolve("in.log")));
    forwarder.stop().endsWith(0);
    sender.stop().endsWith(0);
    receiver.endsWith(0);
    assertSame("out.log", "in.log");
    System.out.printf(
        "measured: 100,000 lines with %d packets repaired%n",
        reported("r.json", "packets_repaired"));
    assertThat(reported("r.json", "packets_repaired")).isGreaterThan(100);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void killingEitherEndResetsTheServer(boolean killsSender) throws Exception {
    Job server = server();
    Job receiver = far.start(RECEIVE + " --once --timeout 3s").listening();
    Job sender = near.start(SEND).listening();
    near.start("socat -u - TCP:127.0.0.1:5514").type("so far\n");
    server.prints("so far");
    (killsSender ? sender : receiver).signal("KILL");
    server.says("reset by peer");
    receiver.endsWith(killsSender ? 1 : 137);
  }

  @ParameterizedTest
  @CsvSource({"'sleep 8; echo ok; cat > out', 0", "sleep 8, 1"})
  void aServerThatTakesItsTimeGetsAllOrIsReported(String script, int status) throws Exception {
    randomFile("in", 400_000);
    Files.writeString(folder.resolve("server"), script);
    Job server = far.start("socat -d -d TCP-LISTEN:6514 'EXEC:sh server,nofork'").listening();
    Job receiver = far.start(RECEIVE + " --once").listening();
    Job sender = near.start(SEND).listening();
    near.run("socat -u FILE:in TCP:127.0.0.1:5514");
    server.status();
    sender.stop().endsWith(status);
    receiver.endsWith(status);
    if (status == 0) {
      assertSame("out", "in");
    }
  }

  @Test
  void aClientWaitsWhileTheLinkIsDown() throws Exception {
    Job server = server();
    Job receiver = far.start(RECEIVE + " --once").listening();
    Job sender = near.start(SEND).listening();
    Job client = near.start("socat -u - TCP:127.0.0.1:5514").type("before\n");
    server.prints("before");
    near.run("ip link set eth0 down; sleep 2");
    client.type("during\n").endInput().endsWith(0);
    near.run("sleep 1; ip link set eth0 up");
    assertThat(server.endsWith(0).out()).isEqualTo("before\nduring\n");
    assertThat(server.err()).doesNotContain("reset");
    sender.stop().status();
    receiver.endsWith(0);
  }
}
