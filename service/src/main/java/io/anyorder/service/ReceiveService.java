package io.anyorder.service;

import static java.util.Objects.requireNonNull;

import io.anyorder.common.internal.status.Status;
import io.anyorder.protocol.InvalidSettingException;
import io.anyorder.protocol.internal.receive.ReceiverSettings;
import io.anyorder.receiver.internal.OutputException;
import io.anyorder.receiver.internal.OutputSettings;
import io.anyorder.receiver.internal.ReceiveDaemon;
import io.anyorder.receiver.internal.ReceiveOptions;
import io.anyorder.receiver.internal.state.BookmarkFile;
import io.anyorder.status.Event;
import io.anyorder.status.MissingFiles;
import io.anyorder.status.Stats;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutionException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Receives from any number of senders, and delivers to folders, streams or sockets.
 *
 * <pre>{@code
 * try (ReceiveService receiver = ReceiveService.on(address, new Link().key(key))
 *     .output(Output.folder(inbox))
 *     .onEvent(System.out::println)
 *     .start()) {
 *   receiver.await();
 * }
 * }</pre>
 */
public final class ReceiveService implements Service {
  /** Leaves the codec over 1 MiB beside the output's queue. */
  private static final long MIN_MEMORY = 2 << 20;

  private final ReceiveDaemon daemon;
  private final CompletableFuture<Void> stop = new CompletableFuture<>();
  private final CompletableFuture<Boolean> result = new CompletableFuture<>();

  private ReceiveService(ReceiveDaemon daemon, Hosts hosts) {
    this.daemon = daemon;
    Runnable run =
        () -> {
          try (hosts) {
            result.complete(daemon.run(stop));
          } catch (IOException | InterruptedException | RuntimeException | Error e) {
            result.completeExceptionally(e);
          }
        };
    new Thread(run, "anyorder-receiver").start();
  }

  /** Begins a receiver on a local address or a multicast group. Port 0 is any free port. */
  public static Builder on(InetSocketAddress listen, Link link) {
    return new Builder(link).on(listen);
  }

  /** Where it listens, in the order in which the addresses were given. */
  public List<InetSocketAddress> addresses() {
    return daemon.addresses();
  }

  /**
   * What a channel's folder lacks. It is empty if the channel has no folder, or none yet.
   *
   * @param channel its name, or an empty string for what is sent outside any channel
   */
  public Optional<MissingFiles> missingFiles(String channel) {
    return daemon.missingFiles(channel);
  }

  /** From now on, it ends and reports a loss if no valid packet comes for this long. */
  public void timeOutAfter(Duration silence) {
    daemon.timeOutAfter(silence);
  }

  @Override
  public Stats stats() {
    return daemon.stats();
  }

  @Override
  public void stop() {
    stop.complete(null);
  }

  @Override
  public boolean await() throws IOException, InterruptedException {
    try {
      return result.get();
    } catch (ExecutionException e) {
      if (e.getCause() instanceof IOException cause) {
        throw cause;
      }
      throw new CompletionException(e.getCause());
    }
  }

  /** Stops it, and waits until all that has come is written. */
  @Override
  public void close() {
    stop();
    result.exceptionally(reported -> false).join();
  }

  /** The settings of a receiver. */
  public static final class Builder {
    private final Link link;
    private final List<InetSocketAddress> listen = new ArrayList<>();
    private final Map<String, Output> outputs = new LinkedHashMap<>();
    private long memory = ReceiverSettings.defaultMemory();
    private @Nullable Duration gapWait;
    private boolean isSilent;
    private boolean once;
    private @Nullable Path recordFolder;
    private Consumer<? super Event> listener = event -> {};

    private Builder(Link link) {
      this.link = requireNonNull(link, "link");
    }

    /** Adds another address, for a sender with several paths. */
    public Builder on(InetSocketAddress address) {
      listen.add(requireNonNull(address, "address"));
      return this;
    }

    /**
     * The output for what is sent outside any channel. If it is a folder, each channel without an
     * output of its own goes to a folder of its name below it.
     */
    public Builder output(Output output) {
      outputs.put("", requireNonNull(output, "output"));
      return this;
    }

    /** Gives a channel an output of its own. */
    public Builder channel(String name, Output output) {
      Claims.addChannel(outputs, name, requireNonNull(output, "output"));
      return this;
    }

    /** The cap on buffered data. Default 256 MiB, or half the heap if that is less. */
    public Builder memory(long bytes) {
      memory = bytes;
      return this;
    }

    /** How long a gap may go without progress before it is reported as lost. Default 2 s. */
    public Builder gapWait(Duration wait) {
      gapWait = requireNonNull(wait, "wait");
      return this;
    }

    /** Never sends anything, even to a sender that asks. Default false. */
    public Builder silent(boolean enabled) {
      isSilent = enabled;
      return this;
    }

    /** Ends when the first sender has finished, and ignores all others. Default false. */
    public Builder once(boolean enabled) {
      once = enabled;
      return this;
    }

    /**
     * Where to record how far each flow got, so that a restart repeats nothing and refuses
     * recordings. By default that is below the first output that is a folder, or else nowhere.
     */
    public Builder recordFolder(Path folder) {
      recordFolder = requireNonNull(folder, "folder");
      return this;
    }

    /** Sets the listener; see {@link Service}. */
    public Builder onEvent(Consumer<? super Event> value) {
      listener = requireNonNull(value, "listener");
      return this;
    }

    /**
     * Checks the settings without trying any folder or socket.
     *
     * @throws InvalidSettingException for the first mistake
     */
    public void check() {
      checkedCodec();
    }

    /** Checks the settings, opens the outputs, and binds the sockets. */
    public ReceiveService start() throws IOException, InterruptedException {
      ReceiverSettings codec = checkedCodec();
      var hosts = new Hosts();
      try {
        return new ReceiveService(
            new ReceiveDaemon(options(codec, hosts), new Status(listener)), hosts);
      } catch (IOException | InterruptedException | RuntimeException e) {
        hosts.close();
        if (e instanceof OutputException output && e.getCause() instanceof IOException cause) {
          String setting = requireNonNull(outputs.get(output.channel())).setting();
          throw new UnusableSettingException(setting, output.channel(), cause);
        } else if (e instanceof IOException io && !(e instanceof UnusableSettingException)) {
          throw new UnusableSettingException("listen", "", io);
        }
        throw e;
      }
    }

    private ReceiveOptions options(ReceiverSettings codec, Hosts hosts) throws IOException {
      List<InetSocketAddress> addresses = new ArrayList<>();
      for (InetSocketAddress address : listen) {
        addresses.add(Hosts.local("listen", "", address));
      }
      List<InetSocketAddress> used = new ArrayList<>(addresses);
      Map<String, OutputSettings> places = new LinkedHashMap<>();
      for (Map.Entry<String, Output> each : outputs.entrySet()) {
        Status status = new Status(listener).forChannel(each.getKey());
        places.put(each.getKey(), each.getValue().toSettings(hosts, status));
        if (places.get(each.getKey()) instanceof OutputSettings.Datagrams udp) {
          used.add(udp.destination().address());
        }
      }
      Optional<Path> usualRecords =
          outputs.values().stream()
              .flatMap(output -> output.folder().stream())
              .findFirst()
              .map(BookmarkFile::folderBelow);
      Path records = recordFolder != null ? recordFolder : usualRecords.orElse(null);
      return new ReceiveOptions(
          addresses, link.toMulticast(used), places, codec, memory, once, records);
    }

    private ReceiverSettings checkedCodec() {
      long heap = Runtime.getRuntime().maxMemory();
      if (memory < MIN_MEMORY) {
        throw InvalidSettingException.of("memory", "{memory} must be at least 2MiB");
      } else if (memory > heap) {
        throw InvalidSettingException.of(
            "memory",
            "{memory} is above the JVM's heap of %s MiB; lower it, or raise -Xmx",
            heap >> 20);
      } else if (outputs.isEmpty()) {
        throw InvalidSettingException.of("out", "a receiver needs an output");
      } else if (once && !outputs.keySet().equals(Set.of(""))) {
        throw InvalidSettingException.of(
            "once", "{once} ends after one flow, so it does not go with channels");
      }
      link.checkKey(link.key() != null, "listen", listen);
      var claims = new Claims();
      outputs.forEach((name, output) -> output.check(name, claims));
      ReceiverSettings codec = link.toReceiver().silent(isSilent);
      return gapWait == null ? codec : codec.gapWait(gapWait);
    }
  }
}
