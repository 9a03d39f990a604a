package io.anyorder.cli.internal.status;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.cli.internal.http.Request;
import io.anyorder.cli.internal.http.Response;
import io.anyorder.common.internal.files.FileName;
import io.anyorder.receiver.internal.output.Origin;
import io.anyorder.status.Event;
import io.anyorder.status.MissingFiles;
import io.anyorder.status.Problem;
import io.anyorder.status.Progress;
import io.anyorder.status.SentName;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Who gets to see names, and what the page keeps of events. */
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
    try (var page = new StatusPage(this, events, InetAddress.getByName(address), option)) {
      String status = page.answer(new Request("/status.json", Map.of(), host)).orElseThrow().text();
      Response list = page.answer(new Request("/missing.txt", Map.of(), host)).orElseThrow();

      assertThat(status).contains("\"amount\":\"1 file\"", "\"progress\":0.5");
      if (seesNames) {
        assertThat(status).contains("secret-event", "\"secret \\\"file\\\"\\u000a\"");
        var body = new ByteArrayOutputStream();
        list.download().body().writeTo(body);
        assertThat(body.toString(UTF_8)).isEqualTo("all secret\n");
      } else {
        assertThat(status + list).doesNotContain("secret");
        assertThat(list.status()).isEqualTo(403);
        assertThat(List.of(status, list.text()))
            .allMatch(text -> text.contains("--status-names") == address.equals("0.0.0.0"))
            .allMatch(text -> text.contains("as localhost") != address.equals("0.0.0.0"));
      }
    }
  }

  @Test
  void nothingPushesALossOutButItsOwnChannelsLosses() {
    var events = new LatestEvents();
    events.accept(new Event.DataLost("alarms", Problem.OTHER, 1, "line", "first"));
    for (int i = 0; i < 1000; i++) {
      events.accept(new Event.FileSent("alarms", FileName.of("f" + i), 1, false));
      events.accept(new Event.Warning("alarms", Problem.values()[i % 20], "careful"));
      events.accept(new Event.DataLost("syslog", Problem.OTHER, 3, "line", "again"));
    }

    assertThat(events.rows().stream().map(row -> row.toJson(false)))
        .filteredOn(row -> row.get("event").equals("lost"))
        .extracting(row -> row.get("channel") + ": " + row.get("amount"))
        .containsExactlyInAnyOrder("alarms: 1 line", "syslog: 3,000 lines");
  }

  @Test
  void namesThatDifferLookDifferent() {
    assertThat(
            Stream.of("a b", "a  b", " a b", "a b ", "a\u00a0b", "a\\xff", "a\ufffd")
                .map(FileName::of)
                .map(LatestEvents::nameOf))
        .doesNotHaveDuplicates()
        .noneMatch(name -> name.contains("  ") || !name.strip().equals(name))
        .doesNotContain(LatestEvents.nameOf(FileName.of(new byte[] {'a', (byte) 0xff})));
  }

  @Override
  public List<Share> shares(Recent lately) {
    return List.of();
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
  public List<Verdict> verdicts(Recent recent, Recent lately) {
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
          public Set<Origin> origins() {
            return Set.of(Origin.PATHS);
          }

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
