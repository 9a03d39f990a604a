package io.anyorder.sender.internal.files;

import io.anyorder.daemon.internal.files.FileName;
import io.anyorder.daemon.internal.status.Notices;
import io.anyorder.daemon.internal.status.Progress;
import io.anyorder.daemon.internal.status.Throttle;
import io.anyorder.protocol.internal.wire.Content;
import io.anyorder.sender.internal.source.MessageWriter;
import io.anyorder.sender.internal.source.Source;
import io.anyorder.transport.internal.report.Text;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;

/** Sends files and folder trees, each under its own name. */
public final class PathSource implements Source {
  private final Roots roots;
  private final Throttle warnings;
  private final AtomicLong bytesRead = new AtomicLong();
  private final AtomicLong sent = new AtomicLong();
  private final AtomicLong skipped = new AtomicLong();
  private final AtomicBoolean measuring = new AtomicBoolean();
  private volatile long totalBytes = Progress.UNKNOWN;

  /** Fails now, before anything is sent, for a path that is not there. */
  public PathSource(List<Path> paths, Notices notices) throws IOException {
    warnings = new Throttle(notices::warn, 100);
    roots = new Roots(paths);
  }

  @Override
  public Content content() {
    return Content.FILES;
  }

  @Override
  public boolean run(MessageWriter writer) throws IOException, InterruptedException {
    writer.requireLink();
    FileSender files = new FileSender(writer, bytesRead, () -> false);
    Tree.Visitor visitor =
        new Tree.Visitor() {
          @Override
          public void visit(Path path, FileName name, BasicFileAttributes attributes)
              throws IOException, InterruptedException {
            if (attributes.isDirectory()) {
              files.sendFolder(name, attributes);
            } else if (attributes.isRegularFile()) {
              files.sendFile(path, uniqueName(path, name), attributes);
              sent.incrementAndGet();
            } else {
              throw new IOException("only files and folders are sent; pipe tar in for the rest");
            }
          }

          @Override
          public void failed(FileName name, IOException cause) {
            skipped.incrementAndGet();
            warnings.warn(() -> "not sent: " + name + ": " + Text.reason(cause));
          }

          @Override
          public boolean isDone() {
            return writer.isStopping();
          }
        };
    for (Roots.Root root : roots.all()) {
      Tree.walk(root.path(), root.name(), visitor);
    }
    boolean interrupted = writer.isStopping();
    if (interrupted) {
      warnings.warn(() -> "stopped before all files were sent");
      files.sendInterrupted();
    }
    files.flush();
    warnings.flush();
    return !interrupted && skipped.get() == 0;
  }

  /** The first call starts adding up the sizes, so a quiet run never walks the trees twice. */
  @Override
  public Progress progress(long messageBytesSent) {
    if (!measuring.getAndSet(true)) {
      new DefaultThreadFactory("anyorder-measure", true).newThread(this::measure).start();
    }
    return new Progress(Math.min(bytesRead.get(), messageBytesSent), totalBytes);
  }

  @Override
  public Map<String, Long> counters() {
    return Map.of("files_sent", sent.get(), "files_skipped", skipped.get());
  }

  @Override
  public long contentBytes(long messageBytesSent) {
    return bytesRead.get();
  }

  private FileName uniqueName(Path path, FileName name) {
    FileName unique = roots.uniqueName(name);
    if (!unique.equals(name)) {
      warnings.warn(
          () ->
              "two files are called %s, so %s is sent as %s"
                  .formatted(name, Text.printable(path.toString()), unique));
    }
    return unique;
  }

  private void measure() {
    long total = 0;
    for (Roots.Root root : roots.all()) {
      try (Stream<Path> files =
          Files.find(root.path(), Integer.MAX_VALUE, (p, a) -> a.isRegularFile())) {
        total += files.mapToLong(file -> file.toFile().length()).sum();
      } catch (IOException | UncheckedIOException unknown) {
        return; // The sending walk reports what cannot be read.
      }
    }
    totalBytes = total;
  }
}
