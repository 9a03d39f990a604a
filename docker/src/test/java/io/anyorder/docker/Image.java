package io.anyorder.docker;

import static org.junit.jupiter.api.Assertions.fail;
import static org.junit.jupiter.api.Assumptions.abort;

import com.github.dockerjava.api.exception.NotFoundException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import org.testcontainers.DockerClientFactory;
import org.testcontainers.images.builder.ImageFromDockerfile;

/** The product's image, built once from the real Dockerfile and without pulling anything. */
final class Image {
  private static final Path ROOT = Path.of("..").toAbsolutePath().normalize();
  static final Path JAR = ROOT.resolve("cli/target/anyorder.jar");

  private static final String BASE = variable("ANYORDER_BASE_IMAGE", "debian:bookworm-slim");
  private static final String JDK =
      variable("ANYORDER_JDK_IMAGE", variable("ANYORDER_BASE_IMAGE", "eclipse-temurin:25-jdk"));
  private static final String UNIX = "unix://";

  private static String name;

  private Image() {}

  /** Returns the image's name. Skips the test if it cannot be built, unless Docker is required. */
  static synchronized String nameOrSkip() {
    if (name == null) {
      obstacle().ifPresent(Image::skip);
      name =
          new ImageFromDockerfile()
              // Not withDockerfile, which may pull the base image.
              .withFileFromPath("Dockerfile", ROOT.resolve("docker/Dockerfile"))
              .withFileFromPath("bin/anyorder", ROOT.resolve("bin/anyorder"))
              .withFileFromPath("libexec", ROOT.resolve("libexec"))
              .withFileFromPath("cli/target/anyorder.jar", JAR)
              .withFileFromPath("packaging/bundle", ROOT.resolve("packaging/bundle"))
              .withBuildArg("BASE_IMAGE", BASE)
              .withBuildArg("JDK_IMAGE", JDK)
              .get();
    }
    return name;
  }

  private static void skip(String reason) {
    if (Boolean.getBoolean("docker.required")) {
      fail("docker.required is set, but " + reason);
    }
    System.err.println("Skipping a Docker test: " + reason); // Maven does not show the reason.
    abort(reason);
  }

  private static Optional<String> obstacle() {
    // Checked here, since Testcontainers would go on to search for some other engine.
    String host = variable("DOCKER_HOST", "");
    if (host.isEmpty()) {
      return Optional.of("DOCKER_HOST names no engine; see docker/README.md");
    }
    if (host.startsWith(UNIX) && !Files.exists(Path.of(host.substring(UNIX.length())))) {
      return Optional.of("there is no engine at " + host);
    }
    if (!Files.exists(JAR)) {
      return Optional.of(JAR + " is not built; run mvn verify");
    }
    if (!DockerClientFactory.instance().isDockerAvailable()) {
      return Optional.of("the engine at " + host + " does not answer");
    }
    for (String image : List.of(BASE, JDK)) {
      try {
        DockerClientFactory.instance().client().inspectImageCmd(image).exec();
      } catch (NotFoundException e) {
        return Optional.of("an image is not local; run docker pull " + image);
      }
    }
    return Optional.empty();
  }

  private static String variable(String key, String fallback) {
    return Optional.ofNullable(System.getenv(key)).filter(v -> !v.isEmpty()).orElse(fallback);
  }
}
