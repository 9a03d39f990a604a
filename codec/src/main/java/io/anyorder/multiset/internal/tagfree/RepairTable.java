package io.anyorder.multiset.internal.tagfree;

import java.util.ArrayList;
import java.util.List;

/** The least damage, up to h, that explains a shortfall in cardinality and in the sum of labels. */
final class RepairTable {
  private final Group group;
  private final int[] labels;
  private final int h;
  private final int order;

  /** The last step of each repair: symbol + 1 to add, its negative to remove, or 0 for none. */
  private final int[] steps;

  RepairTable(Group group, int[] labels, int h) {
    this.group = group;
    this.labels = labels;
    this.h = h;
    order = group.order();
    steps = new int[(2 * h + 1) * order];
    // Breadth first, so the first repair found for a shortfall is the shortest.
    int intact = h * order;
    List<Integer> frontier = List.of(intact);
    for (int damage = 0; damage < h; damage++) {
      List<Integer> next = new ArrayList<>();
      for (int state : frontier) {
        for (int step = -labels.length; step <= labels.length; step++) {
          int reached = step == 0 ? intact : after(state, step);
          if (reached != intact && steps[reached] == 0) {
            steps[reached] = step;
            next.add(reached);
          }
        }
      }
      frontier = next;
    }
  }

  private int after(int state, int step) {
    int label = labels[Math.abs(step) - 1];
    int sum = step > 0 ? group.add(state % order, label) : group.subtract(state % order, label);
    return (state / order + Integer.signum(step)) * order + sum;
  }

  /** Applies the repair, or returns false if there is none. {@code missing} must be -h to h. */
  boolean repair(int[] multiplicities, int missing, int missingSum) {

    int state = (missing + h) * order + missingSum;
    while (steps[state] != 0) {
      int step = steps[state];
      multiplicities[Math.abs(step) - 1] += Integer.signum(step);
      state = after(state, -step);
    }
    return state == h * order;
  }
}
