package io.anyorder.cli.internal.status;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.InstanceOfAssertFactories.LIST;

import io.anyorder.cli.internal.events.Json;
import io.anyorder.cli.internal.status.Reading.Total;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class TimelineTest {
  private final Timeline history = new Timeline();

  @Test
  void itKeepsFifteenMinutesOfRatesAndShares() {
    Reading latest = null;
    for (long second = 0; second <= 3600; second += 3) {
      latest =
          new Reading(
              Map.of("a", 1000 * second),
              Map.of(
                  Total.EXPECTED,
                  100 * second,
                  Total.MISSING,
                  2 * second,
                  Total.LOST,
                  Math.min(second, 2699)),
              Duration.ZERO);
      history.add(latest, 1000 * second);
    }

    Map<String, Object> json =
        history.toJson(
            lately ->
                List.of(
                    new StatusSource.Share("loss", lately.share(Total.MISSING, Total.EXPECTED)),
                    new StatusSource.Share("parity", lately.share(Total.PARITY, Total.SENT))),
            3_600_000);
    assertThat(json.get("age")).asInstanceOf(LIST).hasSize(300).startsWith(897.0).endsWith(0.0);
    assertThat(Json.of(json.get("shares")))
        .contains("[" + "0.02,".repeat(299) + "0.02]", "[" + "null,".repeat(299) + "null]");
    assertThat(Json.of(json.get("rates"))).contains("[" + "8000,".repeat(299) + "8000]");
    assertThat(history.until(latest).count(Total.EXPECTED)).isEqualTo(90_000);
    assertThat(history.until(latest).count(Total.LOST)).isZero();
  }

  @Test
  void anOutageReachesBackToTheLastPacket() {
    for (long second = 0; second <= 90; second += 3) {
      long silence = second >= 27 && second < 39 ? second - 12 : second >= 84 ? second - 69 : 0;
      history.add(new Reading(Map.of(), Map.of(), Duration.ofSeconds(silence)), 1000 * second);
    }

    assertThat(history.toJson(lately -> List.of(), 91_000).get("outages"))
        .isEqualTo(List.of(List.of(79L, 52L), List.of(22L, 0L)));
  }

  @Test
  void manyChannelsMakeTheBusiestFiveLinesAndTheirRest() {
    Map<String, Long> bytes = new LinkedHashMap<>();
    history.add(new Reading(Map.of("c0", 500L), Map.of(), Duration.ZERO), 0);
    for (long channel = 0; channel < 8; channel++) {
      bytes.put("c" + channel, 100 * channel);
    }
    history.add(new Reading(bytes, Map.of(), Duration.ZERO), 1000);

    assertThat(history.toJson(lately -> List.of(), 1000).get("rates"))
        .asInstanceOf(LIST)
        .hasSize(6)
        .contains(
            Map.of("name", "c7", "values", List.of(5600L)),
            Map.of("name", "all others", "values", List.of(2400L)));
  }
}
