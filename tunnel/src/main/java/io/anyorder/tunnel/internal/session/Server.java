package io.anyorder.tunnel.internal.session;

import static java.util.Objects.requireNonNull;

import io.anyorder.protocol.Counter;
import io.anyorder.protocol.SharedKey;
import io.anyorder.protocol.internal.runtime.Route;
import io.anyorder.protocol.internal.runtime.Timers;
import io.anyorder.protocol.internal.wire.Header;
import io.anyorder.status.Metric;
import io.anyorder.status.Problem;
import io.anyorder.transport.internal.report.Text;
import io.anyorder.transport.internal.socket.Addresses;
import java.net.InetSocketAddress;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.function.LongConsumer;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * The server's end of the protocol. It keeps nothing for a client's address, and sends it nothing
 * but one shorter reply for each hello, until a cookie has come back from that address.
 */
public final class Server {
  public static final int MAX_SESSIONS = 256;

  /** A cookie holds for one or two of these. */
  private static final long COOKIE_PERIOD = TimeUnit.SECONDS.toNanos(10);

  /** Far longer than a cookie holds, so a recorded hello cannot bring an expired session back. */
  private static final long SESSION_TIMEOUT = TimeUnit.MINUTES.toNanos(2);

  /** An idle client greets every 15 s, and tries again at once if it gets no reply. */
  private static final long PATH_TIMEOUT = TimeUnit.SECONDS.toNanos(25);

  /** Where a packet came from, and the route to answer it from the address that it reached. */
  public record Origin(InetSocketAddress client, Route back) {}

  /** One validated address of a client. */
  private final class ClientPath implements Route {
    final Timers.Timer expiry;
    private Origin origin;
    private long serial;

    ClientPath(Origin origin, LongConsumer onExpiry) {
      this.origin = origin;
      expiry = context.timers.newTimer(onExpiry);
    }

    @Override
    public void send(byte[] packet, int length) {
      origin.back.send(packet, length);
    }
  }

  /**
   * A client's session. It outlives the client's stop by a cookie's life, so that a replay finds
   * it.
   */
  private final class Entry {
    final TunnelKey key;
    final Session session;
    final Greeting proof;
    final Map<Integer, ClientPath> paths = new HashMap<>();
    final Timers.Timer expiry = context.timers.newTimer(now -> expire(this, now));
    private boolean isClosed;

    Entry(TunnelKey key, Greeting hello) {
      this.key = key;
      proof = hello;
      SessionSettings settings = requireNonNull(hello.settings()).limitedTo(maxRate);
      session = new Session(context, key, false, hello, settings, this::nameOf, programs);
    }

    /** Adds the hello's path, or moves it to where the hello came from. */
    ClientPath follow(Greeting hello, Origin from) {
      int id = hello.path();
      ClientPath path = paths.get(id);
      if (path == null) {
        path = new ClientPath(from, now -> session.pathLost(id, now));
        paths.put(id, path);
      } else {
        forgetAddressOf(path);
        path.origin = from;
      }
      pathsByAddress.merge(from.client, 1, Integer::sum);
      return path;
    }

    /** Empty for a path that has not been validated. */
    String nameOf(int id) {
      ClientPath path = paths.get(id);
      return path == null ? "" : Addresses.format(path.origin.client);
    }

    void close(long now) {
      expiry.cancel();
      paths.values().forEach(path -> path.expiry.cancel());
      if (!isClosed) {
        isClosed = true;
        paths.values().forEach(Server.this::forgetAddressOf);
        session.close(now);
      }
    }
  }

  private record Nonce(TunnelKey key, long value) {}

  private final TunnelContext context;
  private final long maxRate;
  private final Function<Session, Session.Programs> programs;

  /** New for each run, so that no cookie outlives a restart. */
  private final Secrets cookies = new Secrets(SharedKey.generate());

  private final Map<Long, Entry> sessions = new LinkedHashMap<>();
  private final Map<Nonce, Entry> byNonce = new HashMap<>();
  private final SessionQuota quota;

  /** How many paths of open sessions each address has, so that a forgery costs no scan. */
  private final Map<InetSocketAddress, Integer> pathsByAddress = new HashMap<>();

  /** The latest client of 0.2.0. It repeats its hello, and one warning is enough. */
  private @Nullable Nonce outdated;

  /** {@code maxRate} caps what any client may ask to be sent. */
  public Server(TunnelContext context, long maxRate, Function<Session, Session.Programs> programs) {
    this.context = context;
    this.maxRate = maxRate;
    this.programs = programs;
    quota = new SessionQuota(MAX_SESSIONS, context.keys.size());
  }

  /** The paths of each open session, oldest first, by the name of its key. */
  public Map<String, List<List<NamedPath>>> sessions() {
    return sessions.values().stream()
        .filter(entry -> !entry.isClosed)
        .collect(
            Collectors.groupingBy(
                entry -> entry.key.name,
                Collectors.mapping(entry -> entry.session.paths(), Collectors.toList())));
  }

  /** Whether some client has a path that works. */
  public boolean isConnected() {
    return sessions.values().stream()
        .anyMatch(entry -> !entry.isClosed && entry.session.isAnyPathUp());
  }

  /** {@code from} is called only for a greeting. */
  public void handlePacket(byte[] packet, int length, Supplier<Origin> from, long now) {
    if (Greeting.isGreeting(packet, length)) {
      handleGreeting(packet, length, from.get(), now);
      return;
    }
    Entry entry = length >= Header.DATA_SIZE ? sessions.get(Header.flow(packet) & ~1L) : null;
    if (entry == null || entry.isClosed || !entry.session.handlePacket(packet, length, now)) {
      context.status.increment(Metric.PACKETS_IGNORED);
    } else if (entry.session.hasPeerStopped()) {
      entry.close(now);
      entry.expiry.fireBy(now + 2 * COOKIE_PERIOD);
      context.status.info(entry.nameOf(entry.proof.path()) + " has stopped");
    }
  }

  public void close(long now) {
    sessions.values().forEach(entry -> entry.close(now));
    sessions.clear();
    byNonce.clear();
  }

  private void handleGreeting(byte[] packet, int length, Origin origin, long now) {
    for (TunnelKey key : context.keys) {
      Greeting hello = Greeting.read(packet, length, key.secrets);
      if (hello != null && hello.kind() == Greeting.Kind.HELLO) {
        key.counters.increment(Counter.PACKETS_RECEIVED);
        Greeting reply = answer(key, hello, origin, now);
        if (reply != null) {
          byte[] bytes = reply.write(key.secrets);
          origin.back.send(bytes, bytes.length);
        }
        return;
      }
    }
    context.status.increment(Metric.PACKETS_IGNORED);
    // A client with a session has proved its key, so the link damaged its greeting.
    if (!pathsByAddress.containsKey(origin.client)) {
      context.status.warn(Problem.OTHER_KEY, "ignoring " + Addresses.format(origin.client));
    }
  }

  private void ignoreOutdated(Nonce nonce, Origin origin) {
    context.status.increment(Metric.PACKETS_IGNORED);
    if (!nonce.equals(outdated)) {
      outdated = nonce;
      context.status.warn(
          Problem.OTHER_RELEASE,
          "ignoring " + Addresses.format(origin.client) + ": it speaks the protocol of 0.2.0");
    }
  }

  private void forgetAddressOf(ClientPath path) {
    pathsByAddress.computeIfPresent(
        path.origin.client, (address, count) -> count > 1 ? count - 1 : null);
  }

  private @Nullable Greeting answer(TunnelKey key, Greeting hello, Origin origin, long now) {
    var nonce = new Nonce(key, hello.nonce());
    if (!hello.hasExtension()) {
      ignoreOutdated(nonce, origin);
      return null;
    }
    Entry entry = byNonce.get(nonce);
    ClientPath path = entry == null ? null : entry.paths.get(hello.path());
    if (entry == null ? hello.session() != 0 : entry.isClosed) {
      return hello.reply(Greeting.Kind.RESET, 0, 0);
    } else if (path != null && hello.serial() <= path.serial) {
      return null;
    }
    long period = Math.floorDiv(now, COOKIE_PERIOD);
    boolean isKnownHere = path != null && path.origin.client.equals(origin.client);
    if (!isKnownHere
        && hello.cookie() != cookies.cookie(origin.client, hello.nonce(), period)
        && hello.cookie() != cookies.cookie(origin.client, hello.nonce(), period - 1)) {
      return hello.reply(
          Greeting.Kind.CHALLENGE, 0, cookies.cookie(origin.client, hello.nonce(), period));
    } else if (entry == null) {
      return open(key, hello, origin, now);
    } else if (path != null && !isKnownHere) {
      context.status.increment(Metric.SESSIONS_MOVED);
      InetSocketAddress before = path.origin.client;
      context.status.info(Addresses.format(before) + " is now " + Addresses.format(origin.client));
      // A new port alone is a NAT's doing, on the same links.
      if (!before.getAddress().equals(origin.client.getAddress())) {
        entry.session.pathMoved(hello.path(), now);
      }
    }
    return welcome(entry, hello, origin, now);
  }

  private @Nullable Greeting open(TunnelKey key, Greeting hello, Origin origin, long now) {
    if (!quota.hasRoomFor(key)) {
      context.status.increment(Metric.SESSIONS_REFUSED);
      context.status.warn(
          Problem.SERVER_FULL,
          "refusing clients: " + quota.heldBy(key) + " sessions are open" + under(key));
      return hello.reply(Greeting.Kind.FULL, 0, 0);
    }
    Entry entry;
    try {
      entry = new Entry(key, hello);
    } catch (IllegalArgumentException e) {
      context.status.increment(Metric.PACKETS_IGNORED);
      context.status.warn(
          Problem.OTHER, "ignoring " + Addresses.format(origin.client) + ": " + Text.reason(e));
      return null;
    }
    sessions.put(entry.session.id(), entry);
    byNonce.put(new Nonce(key, hello.nonce()), entry);
    quota.take(key);
    context.status.info("session with " + Addresses.format(origin.client) + under(key));
    return welcome(entry, hello, origin, now);
  }

  private String under(TunnelKey key) {
    return context.keys.size() > 1 ? " under the key " + key.name : "";
  }

  private Greeting welcome(Entry entry, Greeting hello, Origin origin, long now) {
    ClientPath path = entry.follow(hello, origin);
    path.serial = hello.serial();
    path.expiry.cancel();
    path.expiry.fireBy(now + PATH_TIMEOUT);
    entry.session.pathReached(hello.path(), path, hello.isStandby(), now);
    entry.expiry.cancel();
    entry.expiry.fireBy(now + SESSION_TIMEOUT);
    return hello.reply(Greeting.Kind.WELCOME, entry.session.id(), entry.proof.cookie());
  }

  private void expire(Entry entry, long now) {
    sessions.remove(entry.session.id());
    quota.release(entry.key);
    byNonce.remove(new Nonce(entry.key, entry.proof.nonce()));
    if (!entry.isClosed) {
      context.status.increment(Metric.SESSIONS_EXPIRED);
      context.status.info("the session with " + entry.nameOf(entry.proof.path()) + " has expired");
    }
    entry.close(now);
  }
}
