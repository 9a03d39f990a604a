package io.anyorder.system;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.InputStream;
import java.net.DatagramSocket;
import java.net.Proxy;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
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

  private enum Input {
    FILES,
    LINES,
    DATAGRAMS
  }

  @Test
  void commandsAndOptions() throws Exception {
    String help = assertKept("--help", OPTION);
    Set<String> commands = find(COMMAND, help.split("Commands:|\n\n")[1]);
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

  @ParameterizedTest
  @EnumSource(Input.class)
  void reportKeysAndMetrics(Input input) throws Exception {
    Map<String, Set<String>> released = namesOfDaemons(Build.RELEASE, input);
    Map<String, Set<String>> current = namesOfDaemons(Build.CURRENT, input);
    assertThat(released.keySet())
        .allSatisfy(
            source -> assertThat(current.get(source)).as(source).containsAll(released.get(source)));
  }

  /** Returns what the release printed. */
  private String assertKept(String arguments, Pattern name) throws Exception {
    Job release = start(Build.RELEASE, arguments);
    Job current = start(Build.CURRENT, arguments);
    assertThat(find(name, current.endsWith(0).out()))
        .as(arguments)
        .containsAll(find(name, release.endsWith(0).out()));
    return release.out();
  }

  /** Sends something over two paths, one of them through a proxy, and asks all three daemons. */
  private Map<String, Set<String>> namesOfDaemons(Build build, Input input) throws Exception {
    try (DatagramSocket socket = socket()) {
      String output =
          switch (input) {
            case FILES -> "--out inbox-" + build;
            case LINES -> "";
            case DATAGRAMS -> "--udp-out 127.0.0.1:" + socket.getLocalPort();
          };
      Job receiver = daemon(build, "receive", "--listen 127.0.0.1:0 " + output);
      Job proxy = daemon(build, "proxy", "--listen 127.0.0.1:0 --to " + receiver.address());
      String paths = "--to " + proxy.address() + " --to " + receiver.address();
      Job sender = sendSomething(build, input, paths, receiver, socket);

      Map<String, Set<String>> names = new TreeMap<>();
      collect(names, build, "send", sender);
      collect(names, build, "receive", receiver);
      collect(names, build, "proxy", proxy);
      return names;
    }
  }

  private Job sendSomething(
      Build build, Input input, String paths, Job receiver, DatagramSocket socket)
      throws Exception {
    return switch (input) {
      case FILES -> {
        Files.writeString(
            Files.createDirectory(folder.resolve("outbox-" + build)).resolve("f"), "text");
        Job sender = daemon(build, "send", paths + " --watch outbox-" + build);
        Job.await(sender::err, () -> Files.exists(folder.resolve("outbox-" + build + "/.sent/f")));
        yield sender;
      }
      case LINES -> {
        Job sender = daemon(build, "send", paths + " --lines --adapt").type("line\n");
        receiver.prints("line");
        yield sender;
      }
      case DATAGRAMS -> {
        Job sender = daemon(build, "send", paths + " --udp-in 127.0.0.1:0");
        throughTunnel(new byte[1], sender, socket);
        yield sender;
      }
    };
  }

  private Job daemon(Build build, String command, String rest) throws IOException {
    return start(
        build,
        "%s --metrics 127.0.0.1:0 --report %s-%s.json %s".formatted(command, build, command, rest));
  }

  /** Stops the daemon, which then writes its report. */
  private void collect(Map<String, Set<String>> names, Build build, String command, Job daemon)
      throws Exception {
    names.put("metrics of " + command, find(METRIC, scrape(daemon)));
    daemon.stop().endsWith(0);
    Path report = folder.resolve(build + "-" + command + ".json");
    names.put("report of " + command, find(KEY, Files.readString(report)));
  }

  private static String scrape(Job daemon) throws Exception {
    URI page = URI.create(daemon.after("metrics at "));
    try (InputStream body = page.toURL().openConnection(Proxy.NO_PROXY).getInputStream()) {
      return new String(body.readAllBytes(), UTF_8);
    }
  }

  private static Set<String> find(Pattern name, String text) {
    Set<String> names = new TreeSet<>();
    name.matcher(text).results().forEach(match -> names.add(match.group(1)));
    assertThat(names).as(text).isNotEmpty();
    return names;
  }
}
