package io.anyorder.cli.internal.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** The server would drop a stalled client only after a minute, so no test can pass by waiting. */
class HttpServerTest {
  private final List<Socket> clients = new ArrayList<>();
  private final HttpServer server =
      new HttpServer(
          new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), HttpServerTest::answer);

  HttpServerTest() throws IOException {}

  @AfterEach
  void closeAll() throws IOException {
    for (Socket client : clients) {
      client.close();
    }
    server.close();
  }

  @Test
  void idleAndStalledClientsHoldNobodyUp() throws IOException {
    for (int i = 0; i < 300; i++) {
      send(i % 2 == 0 ? "" : "GET /health HTTP/1.1\r\nHo");
    }
    assertThat(get("/health?x=%41")).startsWith("HTTP/1.1 200").endsWith("/health A");
    assertThat(clients.get(0).getInputStream().read()).as("the oldest").isEqualTo(-1);
  }

  @Test
  void aDownloadThatIsNotReadHoldsUpOnlyOtherDownloads() throws IOException {
    assertThat(send("GET /long HTTP/1.1\r\n\r\n").getInputStream().readNBytes(12))
        .asString()
        .endsWith("200");
    for (int i = 0; i < 8; i++) {
      assertThat(get("/long")).startsWith("HTTP/1.1 503");
    }
    assertThat(get("/health")).startsWith("HTTP/1.1 200");
  }

  @Test
  void aMalformedRequestGetsAnAnswer() throws IOException {
    assertThat(get("/%zz")).startsWith("HTTP/1.1 400");
    assertThat(send("hello\r\n\r\n").getInputStream().readAllBytes())
        .asString()
        .startsWith("HTTP/1.1 400");
    assertThat(send("HEAD /health HTTP/1.1\r\n\r\n").getInputStream().readAllBytes())
        .asString()
        .endsWith("\r\n\r\n");
  }

  private static Response answer(Request request) {
    if (!request.path().equals("/long")) {
      return Response.plain(200, request.path() + " " + request.parameter("x"));
    }
    return Response.download(
        "long.txt",
        out -> {
          for (int part = 0; part < 1000; part++) {
            out.write(new byte[1 << 20]);
          }
        });
  }

  private String get(String path) throws IOException {
    return new String(
        send("GET " + path + " HTTP/1.1\r\n\r\n").getInputStream().readAllBytes(), UTF_8);
  }

  private Socket send(String text) throws IOException {
    var client = new Socket(server.address().getAddress(), server.address().getPort());
    clients.add(client);
    client.setSoTimeout(30_000);
    client.getOutputStream().write(text.getBytes(UTF_8));
    return client;
  }
}
