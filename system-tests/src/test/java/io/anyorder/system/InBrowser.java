package io.anyorder.system;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.parallel.ResourceLock;
import org.junit.jupiter.api.parallel.Resources;

/** A test of real daemons' status pages. A browser would starve the other tests. */
@ResourceLock(Resources.GLOBAL)
abstract class InBrowser extends OnLoopback {
  static final String RECEIVE = "receive --listen 127.0.0.1:0 --out inbox ";

  Browser browser;

  @BeforeEach
  void openBrowser() {
    browser = new Browser(folder);
  }

  @AfterEach
  void closeBrowser() {
    browser.close();
  }

  static String pageOf(Job daemon) throws Exception {
    return daemon.after("status page at ");
  }

  void assertPromtoolIsSilent(Job... daemons) throws Exception {
    for (Job daemon : daemons) {
      Job promtool = new Job(new ProcessBuilder("promtool", "check", "metrics"), folder);
      promtool.type(daemon.metrics()).endInput().endsWith(0);
      assertThat(promtool.out() + promtool.err()).isEmpty();
    }
  }
}
