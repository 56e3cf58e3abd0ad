package io.protoweave.internal;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.jvm.LiveWeaver;
import io.protoweave.internal.support.Log;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
  private static final String ROOT = "io.protoweave.internal.";

  /** Every package, in order. Each may use only those before it. */
  private static final List<String> ORDER =
      List.of(
          "support",
          "protocol",
          "transform",
          "transform.read",
          "transform.read.code",
          "transform.plan",
          "transform.emit",
          "transform.weave",
          "runtime",
          "runtime.jvm",
          "runtime.state",
          "runtime.stack",
          "runtime.step",
          "runtime.mixin",
          "runtime.link",
          "runtime.patch",
          "objects",
          "objects.copy",
          "objects.overlay",
          "objects.field",
          "objects.operations",
          "objects.plugin",
          "edit",
          "edit.diff",
          "edit.emit",
          "edit.plan",
          "edit.live",
          "hotfix",
          "bridge");

  private static final JavaClasses WEAVER =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .importPackages("io.protoweave.internal");

  private static String[] packages(List<String> names) {
    return names.stream().map(name -> ROOT + name).toArray(String[]::new);
  }

  @Test
  void everyPackageHasAPlaceInTheOrder() {
    classes().should().resideInAnyPackage(packages(ORDER)).check(WEAVER);
  }

  @Test
  void atMostEightGroupsAreAtTheTop() {
    assertThat(WEAVER.getPackage("io.protoweave.internal").getSubpackages()).hasSizeBetween(1, 8);
  }

  @Test
  void packagesHaveNoCycles() {
    slices().matching(ROOT + "(**)").should().beFreeOfCycles().check(WEAVER);
  }

  @Test
  void dataFlowsOneWay() {
    for (int i = 1; i < ORDER.size(); i++) {
      noClasses()
          .that()
          .resideInAnyPackage(packages(ORDER.subList(0, i)))
          .should()
          .dependOnClassesThat()
          .resideInAnyPackage(packages(ORDER.subList(i, i + 1)))
          .check(WEAVER);
    }
  }

  @Test
  void theLinkerSeesOnlyDescriptionsOfWhatTheTransformerHasDone() {
    noClasses()
        .that()
        .resideOutsideOfPackages(packages(List.of("runtime.jvm", "runtime.patch", "bridge")))
        .should()
        .callMethod(Jvm.class, "weaver")
        .orShould()
        .dependOnClassesThat()
        .belongToAnyOf(LiveWeaver.class)
        .check(WEAVER);
  }

  @Test
  void theTransformingHalfPrintsNothing() {
    noClasses()
        .that()
        .resideInAPackage(ROOT + "transform..")
        .should()
        .dependOnClassesThat()
        .belongToAnyOf(Log.class)
        .check(WEAVER);
  }

  @Test
  void whatRunsInsideTheTransformerLoadsNoClass() {
    noClasses()
        .that()
        .resideInAnyPackage(packages(ORDER.subList(0, ORDER.indexOf("runtime"))))
        .should()
        .callMethod(Class.class, "forName", String.class, boolean.class, ClassLoader.class)
        .orShould()
        .callMethod(Class.class, "forName", String.class)
        .orShould()
        .callMethod(ClassLoader.class, "loadClass", String.class)
        .check(WEAVER);
  }

  @Test
  void theWeaverKnowsNothingOfInstrumentation() {
    noClasses()
        .should()
        .dependOnClassesThat()
        .resideInAPackage("java.lang.instrument..")
        .check(WEAVER);
  }

  @Test
  void eachFileNameOccursOnceAmongTheProductsModules() throws IOException {
    List<String> names = new ArrayList<>();
    for (String module : List.of("api", "weaver", "agent", "mixins")) {
      try (Stream<Path> files = Files.walk(Path.of("..", module, "src/main/java"))) {
        files
            .map(file -> file.getFileName().toString())
            .filter(name -> name.endsWith(".java") && !name.endsWith("-info.java"))
            .forEach(names::add);
      }
    }
    assertThat(names).hasSizeGreaterThan(300).doesNotHaveDuplicates();
  }
}
