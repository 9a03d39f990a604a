package io.anyorder.compatibility;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayOutputStream;
import java.io.File;
import java.io.IOException;
import java.lang.module.ModuleDescriptor;
import java.lang.module.ModuleFinder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Compiles and runs whole programs against the libraries' jars. */
class ProgramsTest {
  private static final String LIBRARIES =
      "(anyorder|aircompressor|hash4j|bcprov|micrometer|slf4j)-.*\\.jar";
  private static final String NETTY = "netty-(common|buffer|resolver|transport)-4.*\\.jar";

  private static final String ENDPOINT =
      """
      import io.anyorder.netty.MultisetCodec;
      import io.anyorder.protocol.*;
      import io.anyorder.transport.*;
      import io.netty.buffer.Unpooled;
      import io.netty.channel.*;
      import io.netty.channel.socket.DatagramPacket;
      import java.net.InetSocketAddress;

      public class Hello extends SimpleChannelInboundHandler<DatagramPacket> {
        public static void main(String[] args) throws Exception {
          var codec = MultisetCodec.builder().key(SharedKey.generate()).cipher(CipherSuite.CHACHA20).build();
          new CodecMetrics(codec, java.util.List.of()).bindTo(io.micrometer.core.instrument.Metrics.globalRegistry);
          try (var end = UdpEndpoint.builder().bind(new InetSocketAddress("127.0.0.1", 0), codec, new Hello())) {
            end.channel().writeAndFlush(new DatagramPacket(Unpooled.buffer().writeZero(9000), end.localAddress()));
            end.channel().closeFuture().sync();
          }
        }

        @Override
        protected void channelRead0(ChannelHandlerContext ctx, DatagramPacket message) {
          System.out.println(message.content().readableBytes());
          ctx.close();
        }
      }
      """;

  @TempDir Path folder;

  @Test
  void theReadmesExampleRunsOnNetty41() throws Exception {
    String path = path("4.1");
    compile("-cp", path, write("Hello.java", readmeExample(1)));
    assertThat(run("-cp", path + File.pathSeparator + folder, "Hello"))
        .isEqualTo("hello, in any order");
  }

  @Test
  void aMixtureOfNettyVersionsIsNamed() throws Exception {
    compile("-cp", path("4.1"), write("Hello.java", readmeExample(1)));
    String mixture =
        String.join(
            File.pathSeparator,
            "target/netty-4.2/netty-transport.jar",
            path("4.1"),
            folder.toString());

    assertThatThrownBy(() -> run("-cp", mixture, "Hello"))
        .hasMessageContaining("IllegalStateException: the class path mixes Netty 4.1 and 4.2")
        .hasMessageContainingAll("netty-common 4.1.", "io.netty:netty-bom");
  }

  @ParameterizedTest
  @ValueSource(strings = {"4.1", "4.2"})
  void theReadmesExampleRunsAsAModule(String netty) throws Exception {
    assertThat(runModule(readmeExample(1), "io.anyorder.codec", netty))
        .isEqualTo("hello, in any order");
  }

  @Test
  void anEndpointWithAKeyMetricsAndTheFastestKernelRunsAsAModule() throws Exception {
    String kernel = Runtime.version().feature() >= 24 ? "vector" : "plain";
    String[] flags = {"--add-modules=jdk.incubator.vector", "-Danyorder.kernel=" + kernel};
    assertThat(runModule(ENDPOINT, "io.anyorder.transport", "4.2", flags)).isEqualTo("9000");
  }

  @Test
  void theReadmesSecondExampleSendsAFolderAsAModule() throws Exception {
    Path photos = Files.createDirectory(folder.resolve("photos"));
    Files.write(photos.resolve("a"), new byte[300_000]);
    Files.writeString(photos.resolve("b"), "text");
    String path = path("4.2");
    compile(
        "-p",
        path,
        write("module-info.java", "module hello { requires io.anyorder.service; }"),
        write("SendFolder.java", "package hello;\n" + readmeExample(2)));

    String printed =
        run(
            "-p",
            path + File.pathSeparator + folder,
            "-m",
            "hello/hello.SendFolder",
            photos.toString(),
            folder + "/inbox");

    assertThat(printed.lines())
        .containsExactlyInAnyOrder("photos/a", "photos/b", "nothing was lost");
    assertThat(folder.resolve("inbox/photos/a")).hasSameBinaryContentAs(photos.resolve("a"));
    assertThat(readmeExample(2).lines().count()).isLessThan(30);
    assertThat(System.getProperty("java.class.path")).doesNotContain("picocli", "tomlj");
  }

  @ParameterizedTest
  @ValueSource(strings = {"codec", "transport", "service"})
  void aModuleExportsExactlyItsPublicPackages(String name) {
    ModuleDescriptor module =
        ModuleFinder.of(jars(LIBRARIES).toArray(Path[]::new))
            .find("io.anyorder." + name)
            .orElseThrow()
            .descriptor();
    assertThat(module.isAutomatic()).isFalse();
    assertThat(module.exports().stream().filter(each -> !each.isQualified()))
        .map(ModuleDescriptor.Exports::source)
        .containsExactlyInAnyOrderElementsOf(
            module.packages().stream().filter(each -> !each.contains(".internal")).toList());
  }

  private String runModule(String source, String requires, String netty, String... flags)
      throws Exception {
    String path = path(netty);
    compile(
        "-p",
        path,
        write("module-info.java", "module hello { requires " + requires + "; }"),
        write("Hello.java", "package hello;\n" + source));
    List<String> arguments = new ArrayList<>(List.of(flags));
    arguments.addAll(List.of("-p", path + File.pathSeparator + folder, "-m", "hello/hello.Hello"));
    return run(arguments.toArray(String[]::new));
  }

  private static String readmeExample(int number) throws IOException {
    return Files.readString(Path.of("../README.md")).split("```java\n")[number].split("```")[0];
  }

  private static Stream<Path> jars(String names) {
    return Stream.of(System.getProperty("java.class.path").split(File.pathSeparator))
        .map(Path::of)
        .filter(jar -> jar.getFileName().toString().matches(names));
  }

  private static String path(String netty) {
    return Stream.concat(
            jars(LIBRARIES),
            netty.equals("4.1") ? jars(NETTY) : Stream.of(Path.of("target/netty-4.2")))
        .map(Path::toString)
        .collect(Collectors.joining(File.pathSeparator));
  }

  private String write(String name, String text) throws IOException {
    return Files.writeString(folder.resolve(name), text).toString();
  }

  private void compile(String... arguments) {
    var messages = new ByteArrayOutputStream();
    String[] all =
        Stream.concat(Stream.of("-proc:none", "-d", folder.toString()), Stream.of(arguments))
            .toArray(String[]::new);
    int status = ToolProvider.getSystemJavaCompiler().run(null, messages, messages, all);
    assertThat(status).as(messages.toString(UTF_8)).isZero();
  }

  private String run(String... arguments) throws Exception {
    List<String> command =
        new ArrayList<>(
            List.of(System.getProperty("java.home") + "/bin/java", "-XX:TieredStopAtLevel=1"));
    command.addAll(List.of(arguments));
    Path out = folder.resolve("out");
    Path err = folder.resolve("err");
    Process process =
        new ProcessBuilder(command)
            .redirectOutput(out.toFile())
            .redirectError(err.toFile())
            .start();
    try {
      assertThat(process.waitFor(60, TimeUnit.SECONDS)).as(Files.readString(err)).isTrue();
      assertThat(process.exitValue()).as(Files.readString(err)).isZero();
      return Files.readString(out).strip();
    } finally {
      process.destroyForcibly();
    }
  }
}
