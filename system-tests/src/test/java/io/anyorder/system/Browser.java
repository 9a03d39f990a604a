package io.anyorder.system;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.openqa.selenium.By;
import org.openqa.selenium.OutputType;
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.chrome.ChromeDriverService;
import org.openqa.selenium.chrome.ChromeOptions;

/** Headless Chromium. It and its driver must be on the PATH. */
final class Browser implements AutoCloseable {
  private static final Path SCREENSHOTS = Path.of("target/screenshots");

  private final ChromeDriver driver;

  Browser(Path downloads) {
    var options = new ChromeOptions().setBinary(onPath("chromium"));
    options.addArguments(
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--no-proxy-server",
        "--host-resolver-rules=MAP other.example 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1");
    if (System.getProperty("user.name").equals("root")) {
      options.addArguments("--no-sandbox");
    }
    options.setExperimentalOption(
        "prefs", Map.of("download.default_directory", downloads.toString()));
    driver =
        new ChromeDriver(
            new ChromeDriverService.Builder().usingDriverExecutable(onPath("chromedriver")).build(),
            options);
    resize(1100);
  }

  void open(String url) {
    driver.get(url);
  }

  /** The visible text of the elements that match. */
  String text(String selector) {
    return (String)
        driver.executeScript(
            "return [...document.querySelectorAll(arguments[0])].filter(e => e.checkVisibility()).map(e => e.innerText).join('\\n')",
            selector);
  }

  void shows(String selector, String text) throws Exception {
    Job.await(
        () -> text + " in " + selector + " of:\n" + text("body"),
        () -> {
          Thread.sleep(200);
          return text(selector).contains(text);
        });
  }

  String title() {
    return driver.getTitle();
  }

  int count(String selector) {
    return driver.findElements(By.cssSelector(selector)).size();
  }

  void click(String selector) {
    driver.findElement(By.cssSelector(selector)).click();
  }

  /**
   * Saves a wide picture in the light theme, and a narrow one in the dark.
   *
   * @return whether the narrow page fits its width
   */
  boolean photograph(String name) throws Exception {
    boolean fits = true;
    for (String theme : List.of("dark", "light")) {
      int width = theme.equals("dark") ? 360 : 1100;
      driver.executeCdpCommand(
          "Emulation.setEmulatedMedia",
          Map.of("features", List.of(Map.of("name", "prefers-color-scheme", "value", theme))));
      resize(width);
      driver.executeAsyncScript("requestAnimationFrame(() => requestAnimationFrame(arguments[0]))");
      fits &=
          (Long)
                  driver.executeScript(
                      "return Math.max(...[...document.querySelectorAll('html, td')].map(e => Math.ceil(e.getBoundingClientRect().left) + e.scrollWidth))")
              <= width;
      save(name + "-" + theme);
    }
    return fits;
  }

  @Override
  public void close() {
    driver.quit();
  }

  private void resize(int width) {
    driver.executeCdpCommand(
        "Emulation.setDeviceMetricsOverride",
        Map.of(
            "width",
            width,
            "height",
            width < 500 ? 2200 : 1150,
            "deviceScaleFactor",
            1,
            "mobile",
            false));
  }

  private void save(String name) throws IOException {
    Files.write(
        Files.createDirectories(SCREENSHOTS).resolve(name + ".png"),
        driver.getScreenshotAs(OutputType.BYTES));
  }

  private static File onPath(String program) {
    return Stream.of(System.getenv("PATH").split(File.pathSeparator))
        .map(folder -> new File(folder, program))
        .filter(File::canExecute)
        .findFirst()
        .orElseThrow(() -> new AssertionError(program + " is not on the PATH"));
  }
}
