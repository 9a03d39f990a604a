package io.anyorder.cli.internal.events;

import io.anyorder.common.internal.files.FileName;
import io.anyorder.status.Event;
import io.anyorder.transport.internal.report.Text;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Base64;
import java.util.LinkedHashMap;
import java.util.Map;

/** The names and fields of the events that other programs get; see "Events" in docs/metrics.md. */
public final class EventFields {
  private static final String EXACT = "_base64";

  private final Map<String, Object> fields = new LinkedHashMap<>();

  private EventFields(String name, Event event) {
    fields.put("event", name);
    if (!event.channel().isEmpty()) {
      fields.put("channel", event.channel());
    }
  }

  /** Each value is a string or a number. The map is empty for an event that is only logged. */
  public static Map<String, Object> of(Event event) {
    if (event instanceof Event.FileArrived file) {
      return new EventFields("file_arrived", event)
          .withBytes("path", nameOf(file.path()).bytes())
          .withBytes("name", file.name().bytes())
          .with("size", file.size())
          .with("sha256", file.sha256())
          .fields;
    } else if (event instanceof Event.FileLost file) {
      return new EventFields("file_lost", event)
          .withBytes("path", file.path() == null ? new byte[0] : nameOf(file.path()).bytes())
          .withBytes("name", file.name().bytes())
          .with("reason", file.reason())
          .fields;
    } else if (event instanceof Event.FileSent file) {
      return new EventFields("file_sent", event)
          .withBytes("name", file.name().bytes())
          .with("size", file.size())
          .fields;
    } else if (event instanceof Event.FileSkipped file) {
      return new EventFields("file_skipped", event)
          .withBytes("name", file.name().bytes())
          .with("reason", file.reason())
          .fields;
    } else if (event instanceof Event.DataLost loss) {
      return new EventFields("data_lost", event).with("reason", loss.reason()).fields;
    } else if (event instanceof Event.Failed failure) {
      return new EventFields("data_lost", event)
          .with("reason", Text.reason(failure.cause()))
          .fields;
    } else if (event instanceof Event.MirrorChecked copy) {
      var fields =
          new EventFields(copy.problem() == null ? "mirror_whole" : "mirror_incomplete", event)
              .withBytes("name", copy.name().bytes())
              .with("run", copy.run().toString());
      return (copy.problem() == null ? fields : fields.with("reason", copy.problem())).fields;
    } else if (event instanceof Event.PathChanged path) {
      return new EventFields(path.isUp() ? "path_up" : "path_down", event)
          .with("path", path.path())
          .with("name", path.name())
          .with("key", path.key())
          .fields;
    } else if (event instanceof Event.LinkUp || event instanceof Event.LinkDown) {
      return new EventFields(event instanceof Event.LinkUp ? "link_up" : "link_down", event).fields;
    }
    return Map.of();
  }

  /** The exact bytes of any field. */
  static byte[] bytesOf(Map<String, Object> fields, String name) {
    return fields.get(name + EXACT) instanceof String exact
        ? Base64.getDecoder().decode(exact)
        : String.valueOf(fields.get(name)).getBytes(StandardCharsets.UTF_8);
  }

  /** Keeps the bytes that {@link Path#toString} would lose. */
  private static FileName nameOf(Path path) {
    Path parent = path.getParent();
    if (path.getFileName() == null) {
      // A root, after which child() puts the separator back.
      return FileName.of(path.toString().replaceFirst(".$", ""));
    }
    FileName last = FileName.lastPartOf(path);
    return parent == null ? last : nameOf(parent).child(last);
  }

  private EventFields with(String name, Object value) {
    fields.put(name, value);
    return this;
  }

  /** Adds a field of text. If the bytes are not UTF-8, a second field holds them exactly. */
  private EventFields withBytes(String name, byte[] bytes) {
    String text = new String(bytes, StandardCharsets.UTF_8);
    with(name, text);
    return Arrays.equals(text.getBytes(StandardCharsets.UTF_8), bytes)
        ? this
        : with(name + EXACT, Base64.getEncoder().encodeToString(bytes));
  }
}
