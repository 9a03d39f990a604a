package io.anyorder.common.internal.network;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.common.internal.status.Status;
import io.anyorder.status.Event;
import io.anyorder.status.Problem;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class PathStateTest {
  private static final RouteState READY = new RouteState(RouteState.Status.READY, "2/1");
  private static final RouteState UNTRIED = new RouteState(RouteState.Status.UNTRIED, "2/1");
  private static final RouteState SILENT =
      new RouteState(RouteState.Status.UNRESOLVED, "no answer");

  private final List<Event> events = new ArrayList<>();
  private final PathState state = new PathState("there", new Status(events::add), 0);

  @Test
  void aHopGetsTimeToAnswerAndIsThenReportedOnce() {
    assertThat(state.handle(UNTRIED, 0, 0)).isFalse();
    assertThat(state.handle(SILENT, 2, PathState.RESOLUTION_NANOS - 1)).isFalse();
    assertThat(state.phase()).isEqualTo(PathState.Phase.TRYING);

    assertThat(state.handle(SILENT, 2, PathState.RESOLUTION_NANOS)).isTrue();
    assertThat(state.handle(SILENT, 4, 2 * PathState.RESOLUTION_NANOS)).isTrue();
    assertThat(state.handle(READY, 4, 3 * PathState.RESOLUTION_NANOS)).isFalse();

    assertThat(events)
        .containsExactly(
            new Event.Warning(
                "", Problem.NETWORK, "nothing can leave this host for there: no answer"),
            new Event.Info("", "the path to there works again"));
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
    assertThat(state.handle(new RouteState(RouteState.Status.READY, "2/3"), 9, 2)).isTrue();
    assertThat(state.phase()).isEqualTo(PathState.Phase.UP);
  }

  @Test
  void aLinkThatComesBackIsTriedBeforeItIsTrusted() {
    state.handle(RouteState.blocked("down"), 5, 0);
    state.handle(UNTRIED, 5, 1);
    state.handle(UNTRIED, 5, 2);
    assertThat(state.phase()).isEqualTo(PathState.Phase.TRYING);
  }
}
