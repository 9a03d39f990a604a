package io.anyorder.cli.internal.demo;

import io.anyorder.transport.internal.proxy.Fate;
import java.util.List;
import java.util.function.IntFunction;

/** Draws one block: as it was sent, as it arrived, and repaired. */
final class BlockPicture {
  private static final int ARRIVALS_PER_ROW = 16;

  private final Screen screen;
  private final BlockTrace block;

  BlockPicture(Screen screen, BlockTrace block) {
    this.screen = screen;
    this.block = block;
  }

  /** The repaired row is drawn only if the file's hash matched. */
  void draw(boolean fileIsExact) {
    int data = block.dataCount();
    int all = block.fates.size();
    screen.heading(
        Screen.format(
            "Block %d: %d data + %d parity packets", block.number, data, block.parityCount()));
    screen.line("  A block is a run of packets that are repaired together. Parity packets are");
    screen.line("  computed from its data, and each can stand in for any one that is lost.");
    screen.line("");
    row("sent", strip(0, data, this::asSent));
    row("", strip(data, all, this::asSent));
    screen.line("");
    drawArrivals();
    screen.line("");
    row("sorted", strip(0, data, this::asArrived));
    row("", strip(data, all, this::asArrived));
    screen.line("");
    row(
        "repaired",
        fileIsExact
            ? strip(0, data, this::asRepaired)
            : "not shown, since the file did not arrive exact");
    screen.line("");
    drawLegend();
    screen.line("");
    drawSum(fileIsExact);
  }

  private void drawArrivals() {
    List<String> cells = block.arrivals.stream().map(this::cell).toList();
    if (cells.isEmpty()) {
      row("arrived", "nothing");
    }
    for (int from = 0; from < cells.size(); from += ARRIVALS_PER_ROW) {
      int to = Math.min(cells.size(), from + ARRIVALS_PER_ROW);
      row(from == 0 ? "arrived" : "", String.join(" ", cells.subList(from, to)));
    }
  }

  private String cell(BlockTrace.Arrival arrival) {
    String tag = Screen.format("%2d", arrival.tag());
    if (arrival.fate() == Fate.INTACT) {
      return tag + " ";
    }
    Mark mark = arrival.fate() == Fate.DUPLICATED ? Mark.DUPLICATE : asArrived(arrival.tag());
    return screen.paint(mark.colour, tag + screen.glyph(mark));
  }

  private void drawLegend() {
    screen.line(
        "  "
            + legendEntry(Mark.DATA, "data")
            + legendEntry(Mark.PARITY, "parity")
            + legendEntry(Mark.LOST, "lost")
            + legendEntry(Mark.FLIPPED, "bits flipped")
            + legendEntry(Mark.DUPLICATE, "duplicate")
            + legendEntry(Mark.RESTORED, "repaired"));
    screen.line(
        "  " + legendEntry(Mark.SUBSTITUTED, "substituted: wrong bytes under a valid checksum"));
    screen.line("  Packets are numbered in sending order, and listed here as they arrived.");
  }

  private String legendEntry(Mark mark, String meaning) {
    return screen.sign(mark) + " " + meaning + "   ";
  }

  private void drawSum(boolean fileIsExact) {
    boolean within = block.damage() <= block.parityCount();
    String sum =
        Screen.format(
            "%d lost + %d flipped + 2 x %d substituted = %d %s %d parity",
            block.neverArrived(),
            block.count(Fate.CORRUPTED),
            block.count(Fate.SUBSTITUTED),
            block.damage(),
            within ? "<=" : ">",
            block.parityCount());
    screen.line("  " + screen.paint(within ? Colour.GREEN : Colour.RED, sum));
    if (!within) {
      screen.line("  so this block is past the guarantee.");
    } else if (fileIsExact) {
      screen.line("  so repair is guaranteed, in any order of arrival. Duplicates are free.");
    } else {
      screen.line("  so this block did not cause the failure, though it is the most damaged.");
    }
  }

  private Mark asSent(int tag) {
    return tag < block.dataCount() ? Mark.DATA : Mark.PARITY;
  }

  private Mark asArrived(int tag) {
    return switch (block.fates.get(tag)) {
      case INTACT -> asSent(tag);
      case CORRUPTED -> Mark.FLIPPED;
      case SUBSTITUTED -> Mark.SUBSTITUTED;
      default -> Mark.LOST;
    };
  }

  private Mark asRepaired(int tag) {
    return block.fates.get(tag) == Fate.INTACT ? Mark.DATA : Mark.RESTORED;
  }

  private String strip(int from, int to, IntFunction<Mark> marks) {
    var strip = new StringBuilder();
    for (int tag = from; tag < to; tag++) {
      strip.append(screen.sign(marks.apply(tag)));
    }
    return strip.toString();
  }

  private void row(String label, String content) {
    screen.line(Screen.format("  %-11s%s", label, content));
  }
}
