package io.anyorder.bench.harness;

/** One measurement. To add one, extend this and list it in {@code EndToEnd}. */
public abstract class Run {
  private final String name;
  private final String description;
  private final String defaults;

  /** The defaults are the {@code key=value} words that may follow its name, with spaces between. */
  protected Run(String name, String description, String defaults) {
    this.name = name;
    this.description = description;
    this.defaults = defaults;
  }

  public final String name() {
    return name;
  }

  public final String description() {
    return description;
  }

  public final Parameters defaults() {
    return new Parameters(defaults);
  }

  /** An exception counts as a missed bound, and prints the daemons' logs. */
  public abstract void measure(Parameters parameters, Rig rig, Figures figures) throws Exception;
}
