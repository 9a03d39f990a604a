package io.anyorder.protocol.internal.outage;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.protocol.internal.message.ControlEvent;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** The sender's memory for the default outage parity of long files. */
class OutageGroupsTest {
  private static final int CHUNK = ChunkFormat.CHUNK_BYTES;
  private static final int DEPTH = 33;
  private static final OutagePlan PLAN = new OutagePlan(0, 240, 1000, 240L * DEPTH * CHUNK, 200);

  private final GroupMemory memory = new GroupMemory();
  private final byte[] records = new byte[CHUNK];
  private final BlockTimes block = new BlockTimes(0);

  @Test
  void manyFlowsHaveFewerGroupsOfTheSameDepthAndThenOneAloneHasAll() {
    block.end(0);
    List<OutageGroups> flows =
        Stream.generate(() -> new OutageGroups(PLAN, memory)).limit(64).toList();
    for (int number = 0; number < 240; number++) {
      for (OutageGroups flow : flows) {
        add(flow, number);
      }
    }
    OutageGroups late = new OutageGroups(PLAN, memory);
    for (int number = 0; !late.hasClosed(); number++) {
      add(late, number);
      late.beginBlock();
    }
    assertThat(closeAll(late)).hasSizeBetween(16, 17).allMatch(depth -> depth == DEPTH);
    long groups = flows.stream().mapToLong(flow -> closeAll(flow).size()).sum();
    // The floors, the budget and one flow in full, where the plans come to a gigabyte.
    assertThat(groups * CHUNK).isLessThan((64 + 48 + 16) << 20);

    for (int number = 0; number < 1000; number++) {
      add(late, number);
    }
    assertThat(closeAll(late)).hasSize(PLAN.groups());
  }

  private void add(OutageGroups flow, int number) {
    flow.add(new ControlEvent.Chunk(number, 1, CHUNK, 0), records, block, block);
  }

  /** Returns the number of chunks in each group. */
  private static List<Integer> closeAll(OutageGroups flow) {
    flow.closeAll();
    return Stream.generate(() -> flow.pollDue(1, 1))
        .takeWhile(group -> group != null)
        .map(group -> group.chunks.size())
        .toList();
  }
}
