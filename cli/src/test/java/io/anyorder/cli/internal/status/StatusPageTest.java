package io.anyorder.cli.internal.status;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.HttpServer;
import io.anyorder.common.internal.files.FileName;
import io.anyorder.status.Event;
import io.anyorder.status.MissingFiles;
import io.anyorder.status.Progress;
import io.anyorder.status.SentName;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Who gets to see names. The server is always on loopback, whatever address the page is told. */
class StatusPageTest implements StatusSource {
  @ParameterizedTest
  @CsvSource({
    "127.0.0.1, false, localhost:9100, true",
    "127.0.0.1, false, 127.0.0.2, true",
    "::1, false, [::1]:9100, true",
    "127.0.0.1, false, other.example:9100, false",
    "127.0.0.1, false, 127.0.0.1.other.example, false",
    "127.0.0.1, false, localhost.other.example, false",
    "127.0.0.1, false, '', false",
    "127.0.0.1, true, other.example, false",
    "0.0.0.0, false, localhost, false",
    "0.0.0.0, true, other.example, true"
  })
  void namesAreOnlyForThoseWhoMaySeeThem(
      String address, boolean option, String host, boolean seesNames) throws IOException {
    var events = new LatestEvents();
    events.accept(
        new Event.FileLost("", FileName.of("secret-event"), Path.of("secret-path"), "secret"));
    HttpServer server =
        HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    try (var page = new StatusPage(this, events, InetAddress.getByName(address), option)) {
      server.createContext(
          "/",
          exchange -> {
            try (exchange) {
              page.answer(exchange, exchange.getRequestURI().getPath());
            }
          });
      server.start();
      String status = get(server, "/status.json", host);
      String list = get(server, "/missing.txt", host);

      assertThat(status).contains("\"file_lost\"", "\"progress\":0.5");
      if (seesNames) {
        assertThat(status).contains("secret-event", "\"secret \\\"file\\\"\\u000a\"");
        assertThat(list).contains(" 200 ", "all secret");
      } else {
        assertThat(status + list).doesNotContain("secret").contains(" 403 ");
      }
    } finally {
      server.stop(0);
    }
  }

  private static String get(HttpServer server, String path, String host) throws IOException {
    try (var socket = new Socket(server.getAddress().getAddress(), server.getAddress().getPort())) {
      String header = host.isEmpty() ? "" : "Host: " + host + "\r\n";
      socket
          .getOutputStream()
          .write(("GET " + path + " HTTP/1.0\r\n" + header + "\r\n").getBytes(UTF_8));
      return new String(socket.getInputStream().readAllBytes(), UTF_8);
    }
  }

  @Override
  public String command() {
    return "receive";
  }

  @Override
  public Reading read() {
    return new Reading(Map.of(), Map.of(), Duration.ZERO);
  }

  @Override
  public List<Verdict> verdicts(Recent recent) {
    return List.of();
  }

  @Override
  public List<Row> rows() {
    return List.of(Row.of("", new Progress("secret \"file\"\n", 1, 2)));
  }

  @Override
  public Optional<MissingFiles> missingFiles(String channel) {
    return Optional.of(
        new MissingFiles() {
          @Override
          public long count() {
            return 1;
          }

          @Override
          public Stream<SentName> names() {
            return Stream.of(FileName.of("secret"));
          }

          @Override
          public void writeList(OutputStream out) throws IOException {
            out.write("all secret\n".getBytes(UTF_8));
          }
        });
  }
}
