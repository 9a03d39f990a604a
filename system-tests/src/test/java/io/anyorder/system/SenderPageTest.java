package io.anyorder.system;

import static org.assertj.core.api.Assertions.assertThat;

import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.URI;
import java.nio.file.Files;
import org.junit.jupiter.api.Test;

/** A sender's page says which input is in trouble, and how a transfer has ended. */
class SenderPageTest extends InBrowser {
  @Test
  void itNamesTheChannelsThatDropInputOrLoseTheirFolder() throws Exception {
    Files.writeString(
        folder.resolve("send.toml"),
        """
        [channel.backups]
        watch = 'backups'
        passes = 2
        [channel.exports]
        watch = 'exports'
        [channel.video]
        udp-in = '127.0.0.1:0'
        [channel.syslog]
        tcp-in = '127.0.0.1:0'
        lines = true
        """);
    randomFile("backups/disk.img", 20_000_000);
    Files.createDirectory(folder.resolve("exports"));
    Job receiver = start(RECEIVE + "--silent").listening();
    Job sender =
        start("send --config send.toml --rate 2M " + METRICS + " --to " + receiver.address());
    browser.open(pageOf(sender));
    browser.shows("#link.good", "delivery is not confirmed");
    browser.shows("#margin", "sized for a loss of 5.0%");
    browser.shows("#channels", "1 file, 20.0 MB\t1");

    try (var client = new Socket()) {
      client.connect(addressOf(sender, "syslog"));
      client.getOutputStream().write(("whole\n" + "x".repeat(2 << 20) + "\n").getBytes());
    }
    browser.shows("#whole.bad", "1 line. This concerns the channel syslog.");
    assertThat(browser.text("#channels")).contains("syslog\tnot all sent\t6 B", "video\tok");
    try (var socket = new DatagramSocket()) {
      var datagram = new DatagramPacket(new byte[60_000], 60_000, addressOf(sender, "video"));
      for (int i = 0; i < 300; i++) {
        socket.send(datagram);
        Thread.sleep(1);
      }
    }
    browser.shows("#whole.bad", "the channels video, syslog.");

    Files.move(folder.resolve("exports"), folder.resolve("elsewhere"));
    browser.shows("#whole.bad", "Nothing is sent from it. This concerns the channel exports.");
    assertThat(browser.text("#channels")).contains("exports\tunreadable");
    assertThat(browser.text("#troubles"))
        .contains("1 line", "no such file or folder")
        .doesNotContain("listening");
    assertThat(browser.photograph("sender")).isTrue();
    assertPromtoolIsSilent(sender);
    Files.move(folder.resolve("elsewhere"), folder.resolve("exports"));
    browser.shows("#channels", "exports\tok");
  }

  @Test
  void aTransferThatSucceedsEndsGreenAndItsProgressCountsContent() throws Exception {
    write("log", "the same line again and again\n".repeat(4_000_000).getBytes());
    Job receiver = start(RECEIVE).listening();
    Job sender =
        start("send --compress --rate 200k " + METRICS + " --to " + receiver.address() + " log");
    browser.open(pageOf(sender));
    browser.shows("#link.good", "The receiver answers");
    browser.shows("#margin.good", "Lost packets are sent again");

    browser.shows("#stale.ended", "The command ended");
    sender.endsWith(0);
    assertThat(browser.text(".good"))
        .contains("This run has ended", "The receiver has confirmed all input");
    assertThat(browser.text("#files, .bad")).isEmpty();
    assertThat(browser.title()).startsWith("This run has ended");
    assertThat(browser.photograph("ended")).isTrue();
    assertThat(receiver.err()).containsPattern("received [0-9.]+ MB of 120.0 MB");
    assertThat(sender.err()).containsPattern("sent [0-9.]+ MB of 120.0 MB");
  }

  private static InetSocketAddress addressOf(Job sender, String channel) throws Exception {
    URI address = URI.create("any://" + sender.after(channel + ": listening on "));
    return new InetSocketAddress(address.getHost(), address.getPort());
  }
}
