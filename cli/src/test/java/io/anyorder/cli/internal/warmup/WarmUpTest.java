package io.anyorder.cli.internal.warmup;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.cli.internal.Call;
import io.anyorder.protocol.CipherSuite;
import io.anyorder.transport.Impairments;
import java.time.Duration;
import java.util.concurrent.Callable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A warm-up hides its failures, so only these tests show that it carries any traffic. */
class WarmUpTest {
  /** On a busy machine the time limit may pass while the classes still load, so it tries again. */
  private static void assertCarriesTraffic(Callable<Long> warmUp) throws Exception {
    Call.await("a warm-up that carries 100 kB", () -> warmUp.call() > 100_000);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void eachKindCarriesTraffic(boolean isKeyed) throws Exception {
    assertCarriesTraffic(() -> WarmUp.bulk(isKeyed, () -> false));
    assertCarriesTraffic(() -> WarmUp.datagrams(isKeyed, CipherSuite.CHACHA20, () -> false));
    assertCarriesTraffic(() -> WarmUp.tunnel(isKeyed, CipherSuite.AES));
  }

  @Test
  void aProxyWarmsUpWithoutItsDelayAndRate() throws Exception {
    var slow = Impairments.builder().loss(0.1).delay(Duration.ofMinutes(1)).rate(1000).build();
    assertCarriesTraffic(() -> WarmUp.proxy(slow));
  }

  @Test
  void nothingIsSentOnceRealPacketsHaveCome() throws Exception {
    assertThat(WarmUp.bulk(false, () -> true)).isZero();
    assertThat(WarmUp.datagrams(false, CipherSuite.AES, () -> true)).isZero();
  }
}
