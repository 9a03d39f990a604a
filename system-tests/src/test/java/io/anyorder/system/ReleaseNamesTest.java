package io.anyorder.system;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.DatagramSocket;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Every name that a script could have learnt from the release is still there. */
class ReleaseNamesTest extends TwoBuilds {
  private static final Pattern COMMAND = Pattern.compile("(?m)^  ([a-z][\\w-]*)  ");

  /** Only the column of names, since a description may mention an option that is gone. */
  private static final Pattern OPTION =
      Pattern.compile("(?m)(?:^ {2,6}|(?<=^  -\\w, ))(--?\\w[\\w-]*)");

  private static final Pattern KEY = Pattern.compile("\"(\\w+)\" *:");

  /** A series with its labels. */
  private static final Pattern METRIC = Pattern.compile("(?m)^(\\w+(?:\\{.*})?) ");

  /** What CHANGELOG.md lists as removed. */
  private static final Map<String, Set<String>> REMOVED = Map.of("tunnel --help", Set.of("--risk"));

  private enum Input {
    FILES,
    LINES,
    DATAGRAMS,
    CONFIRMED_FILES,
    CONNECTIONS
  }

  @Test
  void commandsAndOptions() throws Exception {
    Set<String> commands = commands(assertKept("--help", OPTION));
    assertThat(commands).contains("send", "receive");
    for (String command : commands) {
      assertKept(command + " --help", OPTION);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"plan --loss 5% --json", "code info hamming --json"})
  void jsonKeys(String arguments) throws Exception {
    assertKept(arguments, KEY);
  }

  @Test
  @SinceSecondRelease
  void jsonKeysOfAnOutagePlan() throws Exception {
    assertKept("plan --loss 5% --outage 1s --json", KEY);
  }

  /** Fails if the list of commands were read in a way that misses the tunnel. */
  @Test
  @SinceSecondRelease
  void theTunnelIsAmongTheCommands() throws Exception {
    assertThat(commands(start(Build.RELEASE, "--help").endsWith(0).out())).contains("tunnel");
  }

  @ParameterizedTest
  @EnumSource(names = {"FILES", "LINES", "DATAGRAMS"})
  void reportKeysAndMetrics(Input input) throws Exception {
    assertKept(namesOfDaemons(Build.RELEASE, input), namesOfDaemons(Build.CURRENT, input));
  }

  @ParameterizedTest
  @SinceSecondRelease
  @EnumSource(names = {"CONFIRMED_FILES", "CONNECTIONS"})
  void reportKeysAndMetricsOfLaterInputs(Input input) throws Exception {
    reportKeysAndMetrics(input);
  }

  @Test
  @SinceSecondRelease
  void reportKeysAndMetricsOfTheTunnel() throws Exception {
    assertKept(namesOfTunnel(Build.RELEASE), namesOfTunnel(Build.CURRENT));
  }

  private static Set<String> commands(String help) {
    return find(COMMAND, help.split("Commands:|\n\n")[1]);
  }

  private static void assertKept(
      Map<String, Set<String>> released, Map<String, Set<String>> current) {
    assertThat(released.keySet())
        .allSatisfy(
            source -> assertThat(current.get(source)).as(source).containsAll(released.get(source)));
  }

  /** Returns what the release printed. */
  private String assertKept(String arguments, Pattern name) throws Exception {
    Job release = start(Build.RELEASE, arguments);
    Job current = start(Build.CURRENT, arguments);
    Set<String> released = find(name, release.endsWith(0).out());
    released.removeAll(REMOVED.getOrDefault(arguments, Set.of()));
    assertThat(find(name, current.endsWith(0).out())).as(arguments).containsAll(released);
    return release.out();
  }

  /** Sends something over two paths, one of them through a proxy, and asks all three daemons. */
  private Map<String, Set<String>> namesOfDaemons(Build build, Input input) throws Exception {
    try (DatagramSocket socket = socket();
        ServerSocket server = serverSocket()) {
      String output =
          switch (input) {
            case FILES -> "--out inbox-" + build;
            case CONFIRMED_FILES -> "--missing list-%1$s --out inbox-%1$s".formatted(build);
            case CONNECTIONS -> "--tcp-out 127.0.0.1:" + server.getLocalPort();
            case LINES -> "";
            case DATAGRAMS -> "--udp-out 127.0.0.1:" + socket.getLocalPort();
          };
      Job receiver = daemon(build, "receiver", "receive --listen 127.0.0.1:0 " + output);
      Job proxy = daemon(build, "proxy", "proxy --listen 127.0.0.1:0 --to " + receiver.address());
      String paths = "--to " + proxy.address() + " --to " + receiver.address();
      Job sender = sendSomething(build, input, paths, receiver, socket, server);

      Map<String, Set<String>> names = new TreeMap<>();
      collect(names, build, "sender", sender);
      collect(names, build, "receiver", receiver);
      collect(names, build, "proxy", proxy);
      return names;
    }
  }

  private Job sendSomething(
      Build build,
      Input input,
      String paths,
      Job receiver,
      DatagramSocket socket,
      ServerSocket server)
      throws Exception {
    return switch (input) {
      case FILES, CONFIRMED_FILES -> {
        Files.writeString(
            Files.createDirectory(folder.resolve("outbox-" + build)).resolve("f"), "text");
        String confirm = input == Input.FILES ? "" : " --confirm --outage 100ms";
        Job sender =
            daemon(build, "sender", "send " + paths + confirm + " --watch outbox-" + build);
        Job.await(sender::err, () -> Files.exists(folder.resolve("outbox-" + build + "/.sent/f")));
        yield sender;
      }
      case LINES -> {
        Job sender = daemon(build, "sender", "send " + paths + " --lines --adapt").type("line\n");
        receiver.prints("line");
        yield sender;
      }
      case DATAGRAMS -> {
        Job sender = daemon(build, "sender", "send " + paths + " --udp-in 127.0.0.1:0");
        passThrough(new byte[1], sender, socket);
        yield sender;
      }
      case CONNECTIONS -> {
        Job sender = daemon(build, "sender", "send " + paths + " --tcp-in 127.0.0.1:0");
        try (Socket client = new Socket()) {
          client.connect(sender.socketAddress());
          client.getOutputStream().write(1);
        }
        try (Socket accepted = server.accept()) {
          assertThat(accepted.getInputStream().readAllBytes()).containsExactly(1);
        }
        yield sender;
      }
    };
  }

  private Map<String, Set<String>> namesOfTunnel(Build build) throws Exception {
    try (DatagramSocket socket = socket()) {
      String out = "--udp-out 127.0.0.1:" + socket.getLocalPort();
      Job server = daemon(build, "server", "tunnel --listen 127.0.0.1:0 " + out);
      Job client = daemon(build, "client", "tunnel --udp-in 127.0.0.1:0 --to " + server.address());
      passThrough(new byte[1], client.says("connected"), socket);
      // A path has gauges only once it has been validated, which may be after the first datagram.
      for (Job end : build == Build.CURRENT ? List.of(client, server) : List.<Job>of()) {
        Job.await(end::metrics, () -> end.metrics().contains("path_up{"));
      }

      Map<String, Set<String>> names = new TreeMap<>();
      collect(names, build, "client", client);
      collect(names, build, "server", server);
      return names;
    }
  }

  private Job daemon(Build build, String role, String arguments) throws IOException {
    return start(build, "%s %s --report %s-%s.json".formatted(arguments, METRICS, build, role));
  }

  /** Stops the daemon, which then writes its report. */
  private void collect(Map<String, Set<String>> names, Build build, String role, Job daemon)
      throws Exception {
    names.put("metrics of " + role, find(METRIC, daemon.metrics()));
    daemon.stop().endsWith(0);
    Path report = folder.resolve(build + "-" + role + ".json");
    names.put("report of " + role, find(KEY, Files.readString(report)));
  }

  private static Set<String> find(Pattern name, String text) {
    Set<String> names = new TreeSet<>();
    name.matcher(text).results().forEach(match -> names.add(match.group(1)));
    assertThat(names).as(text).isNotEmpty();
    return names;
  }
}
