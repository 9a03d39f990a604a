package io.anyorder.cli.internal.command;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.cli.internal.Call;
import io.anyorder.fec.Planner;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvFileSource;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class PlanCommandTest {
  @ParameterizedTest
  @CsvFileSource(
      files = "../codec/src/test/resources/io/anyorder/fec/internal/plans.csv",
      numLinesToSkip = 1)
  void givesTheKnownPlans(int k, String loss, String burst, String risk, int m) throws Exception {
    Call call =
        Call.of("plan --json --data %s --loss %s --burst %s --risk %s", k, loss, burst, risk);
    assertThat(call.endsWith(0).printed())
        .startsWith("{\"data\": " + k + ", \"parity\": " + m + ",");
  }

  @Test
  void describesTheBlockOfASenderWithABacklog() throws Exception {
    assertThat(Call.of("plan --loss 10%").endsWith(0).printed())
        .contains("4,096 packets", "597 packets", "overhead  14.6%", "limit     11.1%", "480.6ms")
        .containsPattern("597 +14.6% +\\S+ +#{9} <- this plan");
  }

  @ParameterizedTest
  @CsvSource({
    "--loss 10%, --loss 10%",
    "--loss 0.005 --burst 2.5 --risk 1e-12 --rate 1500k, --loss 0.5% --burst 2.5 --risk 1e-12 --rate 1500k",
    "--loss 10% --rate 8M --mtu 1000 --latency 259ms, --fec 200+59 --rate 8M --mtu 1000"
  })
  void printsTheLineThatSendsWithThePlan(String request, String options) throws Exception {
    assertThat(Call.of("plan " + request).endsWith(0).printed())
        .contains("anyorder send --to HOST:PORT --key KEY " + options + " FILE");
  }

  @Test
  void takesTheLongestBlockThatFitsTheLatency() throws Exception {
    // A packet takes 1 ms, and 200 data packets need 59 more.
    assertThat(value("--loss 10% --rate 8M --mtu 1000 --latency 259ms", "data")).isEqualTo(200);
  }

  @Test
  void takesTheShortestBlockUnderACapThatTheUsualOneMisses() throws Exception {
    int k = (int) value("--loss 1% --rate 1M --max-overhead 5%", "data");
    Planner planner = Planner.of(0.01, 1, 1e-9);
    assertThat(planner.parityFor(k) * 20).isLessThanOrEqualTo(k);
    assertThat(IntStream.range(1, k)).allMatch(less -> planner.parityFor(less) * 20 > less);
  }

  @Test
  void thePredictedRiskIsWhatALossyLinkDoes() throws Exception {
    String request = "--loss 1% --risk 1e-2 --data 100 --max-overhead 5%";
    int parity = (int) value(request, "parity");
    var random = new SplittableRandom(1);
    int blocks = 100_000;
    long failed =
        IntStream.range(0, blocks)
            .filter(block -> random.doubles(100 + parity).filter(x -> x < 0.01).count() > parity)
            .count();
    double expected = blocks * value(request, "risk");
    assertThat(Math.abs(failed - expected)).isLessThan(4 * Math.sqrt(expected));
  }

  @ParameterizedTest
  @ValueSource(strings = {"--data 40", "--latency 10ms", "--latency 0.1ms"})
  void theAdviceOnARefusalMeetsTheRequest(String length) throws Exception {
    String request = "--loss 1% --max-overhead 5% ";
    String line = Call.of("plan " + request + length).endsWith(1).err();
    assertThat(line).hasLineCount(1);
    String advice = line.replaceFirst("(?s).*allow (\\S+ \\S+), .*", "$1");
    assertThat(value(request + advice, "overhead")).isLessThanOrEqualTo(0.05);
  }

  @ParameterizedTest
  @CsvSource({
    "--loss 10% --max-overhead 5%, 1, every code needs over 11.1%",
    "--loss 1% --max-overhead 1.1%, 1, no block of up to 16384",
    "--loss 10% --data 16384, 1, do not fit",
    "--loss 99.99%, 1, higher --risk",
    "--loss 1% --data 0, 2, at least 1",
    "--loss 1% --data 5 --latency 1s, 2, choose one"
  })
  void refusesInOneLine(String words, int status, String cause) throws Exception {
    assertThat(Call.of("plan " + words).endsWith(status).err()).contains(cause).hasLineCount(1);
  }

  private static double value(String request, String name) throws Exception {
    String json = Call.of("plan --json " + request).endsWith(0).printed();
    return Double.parseDouble(json.replaceFirst("(?s).*\"" + name + "\": ([^,}]+).*", "$1"));
  }
}
