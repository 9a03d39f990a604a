package io.anyorder.service;

import static io.anyorder.service.UnusableSettingException.using;
import static java.util.Objects.requireNonNull;

import io.anyorder.common.internal.files.FileName;
import io.anyorder.common.internal.files.MissingList;
import io.anyorder.common.internal.network.Destination;
import io.anyorder.common.internal.network.Egress;
import io.anyorder.common.internal.network.Uplink;
import io.anyorder.common.internal.status.Status;
import io.anyorder.protocol.InvalidSettingException;
import io.anyorder.protocol.internal.feedback.Ping;
import io.anyorder.protocol.internal.send.FlowPlan;
import io.anyorder.protocol.internal.send.LinkSettings;
import io.anyorder.sender.internal.SendChannel;
import io.anyorder.sender.internal.SendDaemon;
import io.anyorder.sender.internal.dropfolder.ResendRequests;
import io.anyorder.sender.internal.files.PathSource;
import io.anyorder.sender.internal.files.Repeats;
import io.anyorder.sender.internal.mirror.RecordFolder;
import io.anyorder.status.Event;
import io.anyorder.status.SentName;
import io.anyorder.status.Stats;
import io.anyorder.transport.internal.report.Text;
import io.anyorder.transport.internal.socket.Multicast;
import java.io.IOException;
import java.net.BindException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Sends files, streams, lines, datagrams and connections to a {@link ReceiveService}, or to the
 * command {@code anyorder receive}.
 *
 * <pre>{@code
 * try (SendService sender = SendService.to(address, new Link().key(key)).start()) {
 *   Outcome outcome = sender.send(List.of(path)).join();
 * }
 * }</pre>
 */
public final class SendService implements Service {
  private record FileFeed(Repeats repeats, Status status) {}

  private final SendDaemon daemon;
  private final Hosts hosts;
  private final Map<String, FileFeed> fileChannels;
  private final String inputSetting;

  private SendService(
      SendDaemon daemon, Hosts hosts, Map<String, FileFeed> fileChannels, String inputSetting) {
    this.daemon = daemon;
    this.hosts = hosts;
    this.fileChannels = fileChannels;
    this.inputSetting = inputSetting;
  }

  /** Begins a sender to a host, a broadcast address or a multicast group. */
  public static Builder to(InetSocketAddress receiver, Link link) {
    return new Builder(link).to(receiver);
  }

  /**
   * Has the running sender of a drop folder send the files of a missing list again. That sender may
   * be another process.
   *
   * @param dropFolderOf finds the folder from the list's channel, which is null if it is not known
   * @param onSkipped is told of each file that cannot be sent again
   * @return how many files the sender will send
   */
  public static int requestResend(
      Path missingList,
      Function<@Nullable String, Path> dropFolderOf,
      Consumer<? super Event.FileSkipped> onSkipped)
      throws IOException {
    MissingList list = MissingList.read(missingList);
    Path folder = dropFolderOf.apply(list.channel());
    if (!ResendRequests.hasSender(folder)) {
      throw new IOException(
          "no sender is watching " + folder + "; start it, or restart it after an upgrade");
    }
    String channel = Objects.toString(list.channel(), "");
    return ResendRequests.submit(
        folder,
        list,
        (name, cause) ->
            onSkipped.accept(new Event.FileSkipped(channel, name, Text.reason(cause))));
  }

  /**
   * Leaves a missing list for the mirrors that it concerns. A running one takes it at once, and any
   * other at its next run.
   *
   * @param recordFolders where their senders may keep their records
   * @return the names of those mirrors
   */
  public static List<SentName> requestMirrors(Path missingList, List<Path> recordFolders)
      throws IOException {
    MissingList list = MissingList.read(missingList);
    Set<FileName> trees = new TreeSet<>();
    list.copies().forEach(copy -> trees.add(copy.tree()));
    list.files().forEach(file -> trees.add(file.name().parts().get(0)));
    List<SentName> found = new ArrayList<>();
    for (FileName tree : trees) {
      for (Path folder : recordFolders) {
        if (RecordFolder.request(folder, Objects.toString(list.channel(), ""), tree, missingList)
            && !found.contains(tree)) {
          found.add(tree);
        }
      }
    }
    return found;
  }

  /**
   * Sends files and folders outside any channel, each under its own name. Calls are served in their
   * order. The future fails with an {@link IOException} if a path does not exist, nothing can leave
   * this host, or a confirmation never comes.
   */
  public CompletableFuture<Outcome> send(List<Path> paths) {
    return send("", paths);
  }

  /** The same in a channel of files or of a drop folder, with that channel's settings. */
  public CompletableFuture<Outcome> send(String channel, List<Path> paths) {
    FileFeed files = fileChannels.get(channel);
    if (files == null) {
      throw new IllegalArgumentException("'" + channel + "' is not a channel of files");
    }
    List<Path> given = List.copyOf(paths);
    return daemon.send(
        channel,
        () -> new PathSource(given, null, files.repeats, files.status),
        (source, isComplete) ->
            new Outcome(isComplete, isComplete && source.isConfirmed(false), source.skipped()));
  }

  @Override
  public Stats stats() {
    return daemon.stats();
  }

  @Override
  public void stop() {
    daemon.stop();
  }

  /** Waits until every input has ended, and returns whether all of them left this host. */
  @Override
  public boolean await() throws IOException, InterruptedException {
    try {
      return daemon.await();
    } catch (BindException e) {
      throw new UnusableSettingException(inputSetting, "", e);
    }
  }

  /** Finishes the files that it was given, unless it has been stopped, and stops other inputs. */
  @Override
  public void close() {
    daemon.close();
    hosts.close();
  }

  /** The settings of a sender. */
  public static final class Builder {
    private final Link link;
    private final List<InetSocketAddress> receivers = new ArrayList<>();
    private final Map<String, Input> inputs = new LinkedHashMap<>();
    private final List<Uplink> uplinks = new ArrayList<>();
    private @Nullable Path recordFolder;
    private int dscp;
    private @Nullable Integer batch;
    private Consumer<? super Event> listener = event -> {};

    private Builder(Link link) {
      this.link = requireNonNull(link, "link");
      inputs.put("", Input.files(List.of()));
    }

    /** Adds another path to the receiver. */
    public Builder to(InetSocketAddress receiver) {
      receivers.add(requireNonNull(receiver, "receiver"));
      return this;
    }

    /** Adds an uplink with this source address and port. By default the system chooses one. */
    public Builder from(InetSocketAddress source) {
      uplinks.add(new Uplink(requireNonNull(source, "source"), "", false));
      return this;
    }

    /**
     * Adds an uplink: an IP address, or the name of an interface. It has a path to each address.
     */
    public Builder from(String uplink) {
      uplinks.add(Uplink.of(uplink, false));
      return this;
    }

    /** Adds an uplink that carries data only while the receiver answers on no other. */
    public Builder standby(String uplink) {
      uplinks.add(Uplink.of(uplink, true));
      return this;
    }

    /** The packets' traffic class, from 0 to 63. Default 0. */
    public Builder dscp(int code) {
      if (code < 0 || code > 63) {
        throw InvalidSettingException.of("dscp", "a DSCP is from 0 to 63, not %s", code);
      }
      dscp = code;
      return this;
    }

    /** The most packets that are handed to the kernel as one. Default 1, or 64 above 250 Mbit/s. */
    public Builder batch(int packets) {
      batch = packets;
      return this;
    }

    /** What to send outside any channel. By default that is only what {@link #send} is given. */
    public Builder input(Input input) {
      inputs.put("", requireNonNull(input, "input"));
      return this;
    }

    /** Adds a named feed. The receiver can give each channel an output of its own. */
    public Builder channel(String name, Input input) {
      Claims.addChannel(inputs, name, requireNonNull(input, "input"));
      return this;
    }

    /** Where mirrors keep their records of what they have sent. */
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
      plans(settings());
    }

    /** Checks the settings, binds the socket, and starts the inputs. */
    public SendService start() throws IOException {
      LinkSettings settings = settings();
      Map<String, FlowPlan> plans = plans(settings);
      var hosts = new Hosts();
      try {
        return start(settings, plans, hosts);
      } catch (IOException | RuntimeException e) {
        hosts.close();
        throw e;
      }
    }

    private SendService start(LinkSettings settings, Map<String, FlowPlan> plans, Hosts hosts)
        throws IOException {
      var status = new Status(listener);
      List<Uplink> own = new ArrayList<>();
      for (Uplink uplink : uplinks) {
        InetSocketAddress address = uplink.address();
        own.add(
            address == null
                ? uplink
                : new Uplink(Hosts.local("from", "", address), "", uplink.isStandby()));
      }
      own.sort(Comparator.comparing(Uplink::isStandby));
      boolean isChosen = own.isEmpty() || own.get(0).isStandby();
      InetSocketAddress local =
          isChosen || own.get(0).address() == null ? null : own.remove(0).address();
      InetAddress source = new Egress(local, dscp, Multicast.DEFAULT).source();
      List<Destination> destinations = new ArrayList<>();
      for (InetSocketAddress receiver : receivers) {
        destinations.add(hosts.remote("to", receiver, source, status));
      }
      Multicast groups = checkAddresses(destinations.stream().map(Destination::address).toList());
      List<SendChannel> channels = new ArrayList<>();
      Map<String, FileFeed> fileChannels = new HashMap<>();
      for (Map.Entry<String, Input> each : inputs.entrySet()) {
        Input input = each.getValue();
        Status ofChannel = status.forChannel(each.getKey());
        FlowPlan plan = requireNonNull(plans.get(each.getKey()));
        channels.add(
            new SendChannel(
                plan,
                input.toSources(
                    groups, (name, tree) -> recordOf(each.getKey(), name, tree), ofChannel),
                input.repeats().confirm(),
                ofChannel));
        if (input.isFiles()) {
          fileChannels.put(each.getKey(), new FileFeed(input.repeats(), ofChannel));
        }
      }
      var egress = new Egress(local, own, isChosen || local != null, dscp, groups);
      SendDaemon daemon =
          using("from", "", () -> new SendDaemon(settings, channels, destinations, egress, status));
      return new SendService(daemon, hosts, fileChannels, requireNonNull(inputs.get("")).setting());
    }

    private Path recordOf(String channel, FileName name, Path tree) {
      if (recordFolder == null) {
        throw InvalidSettingException.of(
                "mirror", "{mirror} needs a folder for its record; set XDG_STATE_HOME")
            .inChannel(channel);
      }
      InetSocketAddress to = receivers.get(0);
      return RecordFolder.of(
          recordFolder, channel, name, tree + "\n" + to.getHostString() + "\n" + to.getPort());
    }

    private LinkSettings settings() {
      link.checkKey(link.key() != null, "to", receivers);
      boolean isChosen = uplinks.stream().allMatch(Uplink::isStandby);
      if ((uplinks.size() + (isChosen ? 1 : 0)) * receivers.size() > Ping.MAX_PATHS) {
        throw InvalidSettingException.of(
            List.of("to", "from", "standby"),
            "each uplink has a path to each {to}, and there may be %s paths at most",
            Ping.MAX_PATHS);
      }
      List<Input> used = inputs.values().stream().filter(Input::isUsed).toList();
      boolean isCarousel = !used.isEmpty() && used.stream().allMatch(Input::isCarousel);
      LinkSettings settings = link.toSender(used.stream().map(Input::link).toList(), isCarousel);
      return batch == null ? settings : settings.withBatch(batch);
    }

    private Map<String, FlowPlan> plans(LinkSettings settings) {
      var claims = new Claims();
      Map<String, FlowPlan> plans = new HashMap<>();
      inputs.forEach((name, input) -> plans.put(name, input.toPlan(name, link, settings, claims)));
      return plans;
    }

    /** Checks what shows only in resolved addresses, and returns the settings for their groups. */
    private Multicast checkAddresses(List<InetSocketAddress> sentTo) throws IOException {
      List<InetSocketAddress> used = new ArrayList<>(sentTo);
      for (Map.Entry<String, Input> each : inputs.entrySet()) {
        List<InetSocketAddress> listened = each.getValue().udpAddresses(each.getKey());
        if (!Collections.disjoint(listened, sentTo)) {
          throw InvalidSettingException.of(
                  List.of("udp-in", "to"),
                  "{udp-in} and {to} are the same, so it would relay its own packets")
              .inChannel(each.getKey());
        } else if (each.getValue().repeats().confirm()
            && sentTo.stream().anyMatch(Multicast::isGroup)) {
          throw InvalidSettingException.of(
                  "confirm", "{confirm} needs one receiver; for a group, use {passes}")
              .inChannel(each.getKey());
        }
        used.addAll(listened);
      }
      return link.toMulticast(used);
    }
  }
}
