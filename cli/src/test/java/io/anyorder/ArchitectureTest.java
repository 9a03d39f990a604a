package io.anyorder;

import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import com.tngtech.archunit.lang.syntax.ArchRuleDefinition;
import com.tngtech.archunit.library.dependencies.SlicesRuleDefinition;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Keeps the structure that docs/architecture.md describes, in all modules. */
class ArchitectureTest {
  private static final String PROTOCOL = "io.anyorder.protocol.internal.";

  private static final List<List<String>> LEVELS =
      List.of(
          List.of("runtime"),
          List.of("wire"),
          List.of("protection", "memory"),
          List.of("message", "link"),
          List.of("block", "congestion", "codeword", "control", "window"),
          List.of("feedback", "outage"),
          List.of("send", "receive"));

  private static final JavaClasses MAIN =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .importPackages("io.anyorder");

  @Test
  void aPackageOfTheProtocolUsesOnlyLowerLevels() {
    List<JavaClass> protocol =
        MAIN.stream().filter(type -> type.getName().startsWith(PROTOCOL)).toList();
    assertThat(protocol.stream().map(ArchitectureTest::job).distinct())
        .containsExactlyInAnyOrderElementsOf(LEVELS.stream().flatMap(List::stream).toList());

    assertThat(
            protocol.stream()
                .flatMap(type -> type.getDirectDependenciesFromSelf().stream())
                .filter(use -> use.getTargetClass().getName().startsWith(PROTOCOL))
                .filter(use -> !job(use.getOriginClass()).equals(job(use.getTargetClass())))
                .filter(use -> level(use.getOriginClass()) <= level(use.getTargetClass())))
        .isEmpty();
  }

  @Test
  void internalPackagesFormNoCycle() {
    SlicesRuleDefinition.slices()
        .matching("io.anyorder.(**)")
        .should()
        .beFreeOfCycles()
        .check(MAIN.that(JavaClass.Predicates.resideInAPackage("..internal..")));
  }

  @Test
  void noPackageHasMoreThanTwentyClasses() {
    Map<String, Long> sizes =
        MAIN.stream()
            .filter(type -> type.isTopLevelClass() && !type.getSimpleName().equals("package-info"))
            .collect(Collectors.groupingBy(JavaClass::getPackageName, Collectors.counting()));

    assertThat(sizes)
        .isNotEmpty()
        .allSatisfy((name, size) -> assertThat(size).as(name).isLessThanOrEqualTo(20));
  }

  @Test
  void theCommandUsesTheDaemonsOnlyThroughTheirApi() {
    ArchRuleDefinition.noClasses()
        .that()
        .resideInAPackage("io.anyorder.cli..")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage(
            "io.anyorder.sender..", "io.anyorder.receiver..", "io.anyorder.tunnel..")
        .check(MAIN);
  }

  @Test
  void theMultisetCodesDoNotDependOnTheirParser() {
    ArchRuleDefinition.noClasses()
        .that()
        .resideInAPackage("io.anyorder.multiset")
        .should()
        .dependOnClassesThat()
        .haveSimpleName("Specs")
        .check(MAIN);
  }

  @Test
  void stateIsPrivate() {
    ArchRuleDefinition.fields().that().areNotFinal().should().bePrivate().check(MAIN);
  }

  @Test
  void theProtocolHasNoSockets() {
    ArchRuleDefinition.noClasses()
        .that()
        .resideInAnyPackage("..protocol..", "..fec..", "..multiset..")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("io.netty.channel..", "java.nio.channels..")
        .check(MAIN);
  }

  private static String job(JavaClass type) {
    return type.getName().substring(PROTOCOL.length()).replaceFirst("\\..*", "");
  }

  private static int level(JavaClass type) {
    return IntStream.range(0, LEVELS.size())
        .filter(level -> LEVELS.get(level).contains(job(type)))
        .findFirst()
        .orElseThrow();
  }
}
