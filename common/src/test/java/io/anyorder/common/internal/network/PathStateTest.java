package io.anyorder.common.internal.network;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.common.internal.status.Notices;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class PathStateTest implements Notices {
  private static final PathReading READY = new PathReading(PathReading.Status.READY, "2/1");
  private static final PathReading UNTRIED = new PathReading(PathReading.Status.UNTRIED, "2/1");
  private static final PathReading SILENT =
      new PathReading(PathReading.Status.UNRESOLVED, "no answer");

  private final List<String> lines = new ArrayList<>();
  private final PathState state = new PathState("there", this, 0);

  @Override
  public void say(String line) {
    lines.add(line);
  }

  @Override
  public void warn(String line) {
    lines.add(line);
  }

  @Test
  void aHopGetsTimeToAnswerAndIsThenReportedOnce() {
    assertThat(state.handle(UNTRIED, 0, 0)).isFalse();
    assertThat(state.handle(SILENT, 2, PathState.RESOLUTION_NANOS - 1)).isFalse();
    assertThat(state.phase()).isEqualTo(PathState.Phase.TRYING);

    assertThat(state.handle(SILENT, 2, PathState.RESOLUTION_NANOS)).isTrue();
    assertThat(state.handle(SILENT, 4, 2 * PathState.RESOLUTION_NANOS)).isTrue();
    assertThat(state.handle(READY, 4, 3 * PathState.RESOLUTION_NANOS)).isFalse();

    assertThat(lines)
        .containsExactly(
            "nothing can leave this host for there: no answer", "the path to there works again");
  }

  @Test
  void anInterfaceThatAsksForNoNeighbourIsUpOnceAPacketHasGone() {
    state.handle(UNTRIED, 0, 0);
    assertThat(state.phase()).isEqualTo(PathState.Phase.TRYING);
    state.handle(UNTRIED, 1, 1);
    assertThat(state.phase()).isEqualTo(PathState.Phase.UP);
  }

  @Test
  void aHopThatStopsAnsweringIsDownAtOnce() {
    state.handle(READY, 0, 0);
    assertThat(state.handle(SILENT, 9, 1)).isTrue();
    assertThat(state.problem()).isEqualTo("no answer");
  }

  @Test
  void losingTheCarrierBetweenTwoReadingsMayLosePackets() {
    state.handle(READY, 0, 0);
    assertThat(state.handle(READY, 9, 1)).isFalse();
    assertThat(state.handle(new PathReading(PathReading.Status.READY, "2/3"), 9, 2)).isTrue();
    assertThat(state.phase()).isEqualTo(PathState.Phase.UP);
  }

  @Test
  void aLinkThatComesBackIsTriedBeforeItIsTrusted() {
    state.handle(PathReading.blocked("down"), 5, 0);
    state.handle(UNTRIED, 5, 1);
    state.handle(UNTRIED, 5, 2);
    assertThat(state.phase()).isEqualTo(PathState.Phase.TRYING);
  }
}
