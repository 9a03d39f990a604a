package io.anyorder.transport.internal.daemon;

/** A daemon's way to its operator. Any thread may call. */
public interface Notices {
  /** News that {@code --quiet} leaves out. */
  void say(String line);

  /** Something that the operator should act on. */
  void warn(String line);
}
