package io.anyorder.common.internal.status;

/** Receives a daemon's messages for its operator. Thread-safe. */
public interface Notices {
  Notices NONE =
      new Notices() {
        @Override
        public void say(String line) {}

        @Override
        public void warn(String line) {}
      };

  /** Prints information, unless {@code --quiet} is set. */
  void say(String line);

  /** Returns notices that name a channel, or these if the name is empty. */
  default Notices about(String channel) {
    Notices all = this;
    return channel.isEmpty()
        ? this
        : new Notices() {
          @Override
          public void say(String line) {
            all.say(channel + ": " + line);
          }

          @Override
          public void warn(String line) {
            all.warn(channel + ": " + line);
          }
        };
  }

  /** Prints a problem that the operator should act on. */
  void warn(String line);
}
