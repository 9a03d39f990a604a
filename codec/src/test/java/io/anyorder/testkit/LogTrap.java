package io.anyorder.testkit;

import java.util.ArrayList;
import java.util.List;
import java.util.logging.Handler;
import java.util.logging.LogRecord;
import java.util.logging.Logger;

/** Collects what Netty and the codec log while it is open, and keeps it off the console. */
public final class LogTrap extends Handler implements AutoCloseable {
  public final List<String> lines = new ArrayList<>();
  private final Logger logger = Logger.getLogger("io");

  public LogTrap() {
    logger.addHandler(this);
    logger.setUseParentHandlers(false);
  }

  @Override
  public void publish(LogRecord line) {
    lines.add(line.getMessage());
  }

  @Override
  public void flush() {}

  @Override
  public void close() {
    logger.removeHandler(this);
    logger.setUseParentHandlers(true);
  }
}
