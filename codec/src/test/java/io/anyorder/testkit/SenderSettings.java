package io.anyorder.testkit;

import io.anyorder.multiset.MultisetCode;
import io.anyorder.protocol.CipherSuite;
import io.anyorder.protocol.SharedKey;
import io.anyorder.protocol.internal.link.LinkLoss;
import io.anyorder.protocol.internal.link.Redundancy;
import io.anyorder.protocol.internal.send.Asking;
import io.anyorder.protocol.internal.send.Coding;
import io.anyorder.protocol.internal.send.FlowPlan;
import io.anyorder.protocol.internal.send.FlowSettings;
import io.anyorder.protocol.internal.send.LinkSettings;
import io.anyorder.protocol.internal.wire.Content;
import io.anyorder.protocol.internal.wire.Label;
import java.time.Duration;
import java.time.InstantSource;
import java.util.function.LongSupplier;

/** Builds the settings of a test's sender one at a time. */
public final class SenderSettings {
  private LinkSettings link = LinkSettings.DEFAULT;
  private FlowSettings flow =
      FlowSettings.of(Content.MESSAGES, Coding.planned(Coding.DEFAULT_LOSS, Coding.DEFAULT_RISK));

  public FlowPlan plan() {
    return new FlowPlan(link, flow);
  }

  public SenderSettings redundancy(Redundancy blocks) {
    return coding(blocks, flow.coding().loss(), flow.coding().risk());
  }

  public SenderSettings window(LinkLoss loss, double risk) {
    return coding(flow.coding().blocks(), loss, risk).with(flow.coding().withWindow(true));
  }

  public SenderSettings adapt(double loss, double risk) {
    var expected = new LinkLoss(loss, flow.coding().loss().burst());
    return coding(flow.coding().blocks(), expected, risk)
        .with(link.withAsking(new Asking(Asking.Mode.ALL, Duration.ofSeconds(150), false, false)));
  }

  public SenderSettings maxOverhead(double share) {
    return with(flow.coding().withMaxOverhead(share));
  }

  public SenderSettings content(Content content) {
    return with(
        new FlowSettings(
            Label.of(content),
            flow.coding(),
            flow.isEager(),
            flow.latency(),
            flow.outage(),
            flow.priority(),
            flow.endsWhenIdle()));
  }

  public SenderSettings endsIdleFlows(boolean ends) {
    return with(
        new FlowSettings(
            flow.label(),
            flow.coding(),
            flow.isEager(),
            flow.latency(),
            flow.outage(),
            flow.priority(),
            ends));
  }

  public SenderSettings eager(boolean isEager) {
    return with(flow.withEager(isEager));
  }

  public SenderSettings latency(Duration latency) {
    return with(flow.withLatency(latency));
  }

  public SenderSettings outage(Duration outage) {
    return with(flow.withOutage(outage));
  }

  public SenderSettings rate(long rate) {
    return with(link.withRate(rate));
  }

  public SenderSettings mtu(int mtu) {
    return with(link.withMtu(mtu));
  }

  public SenderSettings batch(int packets) {
    return with(link.withBatch(packets));
  }

  public SenderSettings key(SharedKey key) {
    return with(link.withKey(key, link.cipher()));
  }

  public SenderSettings cipher(CipherSuite cipher) {
    return with(link.withKey(link.key(), cipher));
  }

  public SenderSettings code(MultisetCode code) {
    return with(link.withCode(code));
  }

  public SenderSettings numbering(LongSupplier flowIds, int firstBlock) {
    return with(
        link.withNumbering(
            new LinkSettings.Numbering(flowIds, firstBlock, link.numbering().wallClock())));
  }

  public SenderSettings wallClock(InstantSource clock) {
    LinkSettings.Numbering numbering = link.numbering();
    return with(
        link.withNumbering(
            new LinkSettings.Numbering(numbering.flowIds(), numbering.firstBlock(), clock)));
  }

  private SenderSettings coding(Redundancy blocks, LinkLoss loss, double risk) {
    Coding old = flow.coding();
    return with(new Coding(blocks, loss, risk, old.usesWindow(), old.maxOverhead()));
  }

  private SenderSettings with(Coding value) {
    return with(flow.withCoding(value));
  }

  private SenderSettings with(FlowSettings value) {
    flow = value;
    return this;
  }

  private SenderSettings with(LinkSettings value) {
    link = value;
    return this;
  }
}
