package io.anyorder.daemon.internal.status;

/** A daemon's way to its operator. Any thread may call. */
public interface Notices {
  Notices NONE =
      new Notices() {
        @Override
        public void say(String line) {}

        @Override
        public void warn(String line) {}
      };

  /** News that {@code --quiet} leaves out. */
  void say(String line);

  /** Something that the operator should act on. */
  void warn(String line);
}
