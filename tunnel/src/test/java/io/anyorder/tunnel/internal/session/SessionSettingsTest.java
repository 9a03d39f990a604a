package io.anyorder.tunnel.internal.session;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.anyorder.protocol.CipherSuite;
import io.anyorder.protocol.InvalidSettingException;
import io.anyorder.protocol.internal.link.LinkLoss;
import java.time.Duration;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.aggregator.ArgumentsAccessor;
import org.junit.jupiter.params.provider.CsvSource;

class SessionSettingsTest {
  @ParameterizedTest
  @CsvSource({
    "-0.1, 1, 1, 1000000, 1280, 20, 40, loss",
    "0.71, 1, 1, 1000000, 1280, 20, 40, loss",
    "NaN, 1, 1, 1000000, 1280, 20, 40, loss",
    "0.1, 0.5, 1, 1000000, 1280, 20, 40, burst",
    "0.1, 65, 1, 1000000, 1280, 20, 40, burst",
    "0.7, 2, 1, 1000000, 1280, 20, 40, loss burst",
    "0.1, 1, 0, 1000000, 1280, 20, 40, max-overhead",
    "0.1, 1, 1, 999, 1280, 20, 40, rate",
    "0.1, 1, 1, 1000000, 255, 20, 40, mtu",
    "0.1, 1, 1, 1000000, 65536, 20, 40, mtu",
    "0.1, 1, 1, 1000, 1501, 20, 40, rate mtu",
    "0.1, 1, 1, 1000000, 1280, -1, 40, latency",
    "0.1, 1, 1, 1000000, 1280, 3001, 40, latency",
    "0.1, 1, 1, 1000000, 1280, 20, -1, hold",
    "0.1, 1, 1, 1000000, 1280, 20, 1001, hold"
  })
  void anImpossibleValueIsRefusedByName(ArgumentsAccessor row) {
    assertThatThrownBy(
            () ->
                new SessionSettings(
                    new LinkLoss(row.getDouble(0), row.getDouble(1)),
                    row.getDouble(2),
                    row.getLong(3),
                    row.getInteger(4),
                    Duration.ofMillis(row.getLong(5)),
                    Duration.ofMillis(row.getLong(6)),
                    CipherSuite.AES,
                    true))
        .isInstanceOfSatisfying(
            InvalidSettingException.class,
            e -> {
              assertThat(e.settings()).containsExactly(row.getString(7).split(" "));
              assertThat(e.getMessage()).doesNotContain("%s");
            });
  }
}
