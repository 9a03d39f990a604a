package io.anyorder.receiver.internal.ledger;

import io.anyorder.common.internal.files.FileVersion;
import io.anyorder.common.internal.files.ListedFile;
import io.anyorder.common.internal.files.Manifest;
import io.anyorder.protocol.internal.runtime.RandomIds;
import io.anyorder.protocol.internal.runtime.RangeSet;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;

/** Reads version 1 of the ledger, which numbered a journal's entries and not a flow's. */
final class FirstLedgerVersion {
  private static final int PENDING = 1;
  private static final int LOST = 2;
  private static final int POSTPONED = 32;

  private record Flow(long sender, long base, RangeSet delivered) {}

  private record Sender(boolean isJournal, long finalBelow, RangeSet named, RangeSet closed) {}

  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  private record Names(byte[] deflated, long[] hashes) {}

  @SuppressWarnings("ArrayRecordComponent")
  private record States(long sender, long first, byte[] states) {
    boolean has(int bit) {
      return IntStream.range(0, states.length).anyMatch(at -> (states[at] & bit) != 0);
    }
  }

  private final Map<Long, Flow> flows = new LinkedHashMap<>();
  private final Map<Long, Sender> senders = new HashMap<>();
  private final Map<Long, Names> names = new HashMap<>();
  private final Map<Long, States> states = new LinkedHashMap<>();
  private final List<Arrival> arrivals = new ArrayList<>();
  private final Map<Arrival, String> placing = new LinkedHashMap<>();
  private boolean hasRead;

  boolean read(ByteBuf in) throws IOException {
    hasRead = true;
    while (in.isReadable()) {
      switch (in.readByte()) {
        case 0 -> flows.put(in.readLong(), new Flow(in.readLong(), in.readLong(), ranges(in)));
        case 1 ->
            senders.put(
                in.readLong(), new Sender(in.readBoolean(), in.readLong(), ranges(in), ranges(in)));
        case 2 -> names.put(in.readLong(), readNames(in));
        case 3 ->
            states.put(
                in.readLong(),
                new States(in.readLong(), in.readLong(), bytes(in, in.readUnsignedShort())));
        case 4 -> arrivals.add(readArrival(in));
        case 5 -> LedgerFile.readPlacing(in, FirstLedgerVersion::readArrival, placing);
        case 6 -> {
          long id = in.readLong();
          flows.remove(id);
          senders.remove(id);
        }
        default -> throw new IOException("it has a record of an unknown kind");
      }
    }
    return true;
  }

  /** Returns whether there was anything of this version. */
  boolean moveTo(Tables tables) {
    Map<Long, TreeMap<Long, FlowRecord>> flowsByBase = new HashMap<>();
    senders.forEach(
        (id, old) -> {
          if (old.isJournal) {
            JournalRecord journal = tables.journal(id);
            journal.setFirstContact(Math.max(old.finalBelow, old.named.bound()));
            journal.raiseFinalBelow(old.finalBelow);
            journal.known.clear();
            journal.known.addAll(old.named, 0);
          }
        });
    flows.forEach(
        (id, old) -> {
          FlowRecord flow = tables.flow(id);
          flow.delivered.addAll(old.delivered, 0);
          flow.closed.addAll(old.delivered, 0);
          JournalRecord journal = tables.journals.get(old.sender);
          if (journal != null) {
            flow.join(journal.id, old.base, journal.firstContact() - old.base);
          }
          flowsByBase.computeIfAbsent(old.sender, unused -> new TreeMap<>()).put(old.base, flow);
        });
    states.forEach(
        (id, old) -> {
          Names listed = names.get(id);
          if (listed != null && old.has(PENDING)) {
            var owner = flowsByBase.getOrDefault(old.sender, new TreeMap<>()).floorEntry(old.first);
            // An entry that was postponed stands for an earlier one, and has no index any more.
            boolean hasFlow = owner != null && !old.has(POSTPONED);
            FlowRecord flow = hasFlow ? owner.getValue() : tables.flow(RandomIds.nextLong());
            long first = hasFlow ? old.first - flow.base() : 0;
            var listing = new Manifest.Listing(first, listed.hashes.length, listed.deflated);
            tables.restore(
                toGroup(new NameGroup(tables.reserveGroup(id), flow, listing, listed.hashes), old));
          }
        });
    // An arrival under a journal's id was a note, and no delivery.
    arrivals.stream()
        .filter(arrival -> !tables.journals.containsKey(arrival.flow()))
        .forEach(tables.recent::add);
    tables.placing.putAll(placing);
    return hasRead;
  }

  private NameGroup toGroup(NameGroup group, States old) {
    List<ListedFile> files = group.listing.files();
    Sender owner = senders.get(old.sender);
    for (int at = 0; at < files.size(); at++) {
      boolean isLost = (old.states[at] & LOST) != 0;
      boolean isFinal = isLost || owner == null || owner.closed.contains(old.first + at);
      if ((old.states[at] & PENDING) != 0) {
        int state =
            NameGroup.OPEN | (isLost ? NameGroup.LOST : 0) | (isFinal ? NameGroup.FINAL : 0);
        boolean isFolder = files.get(at).kind() == ListedFile.Kind.FOLDER;
        group.set(
            at, isFolder ? NameGroup.OPEN | NameGroup.FOLDER : state, files.get(at).version());
      }
    }
    return group;
  }

  private static Names readNames(ByteBuf in) {
    long[] hashes = new long[in.readUnsignedShort()];
    byte[] deflated = bytes(in, in.readInt());
    Arrays.setAll(hashes, at -> in.readLong());
    return new Names(deflated, hashes);
  }

  private static Arrival readArrival(ByteBuf in) {
    return new Arrival(
        in.readLong(),
        in.readLong(),
        in.readLong(),
        new FileVersion(in.readLong(), 0),
        -1,
        false,
        0);
  }

  private static RangeSet ranges(ByteBuf in) {
    return FlowRecord.read(new RangeSet(), in);
  }

  private static byte[] bytes(ByteBuf in, int length) {
    return ByteBufUtil.getBytes(in.readSlice(length));
  }
}
