package io.protoweave.internal;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.util.List;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
  /** Each package may use only those before it. */
  private static final List<String> ORDER =
      List.of(
          "support",
          "protocol",
          "transform.read",
          "transform.plan",
          "transform.emit",
          "transform.weave",
          "runtime.jvm",
          "objects.copy",
          "objects.overlay",
          "runtime.state",
          "runtime.stack",
          "runtime.mixin",
          "objects.field",
          "runtime.link",
          "runtime.patch",
          "objects.operations",
          "objects.plugin",
          "hotfix",
          "bridge");

  private static final JavaClasses WEAVER =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .importPackages("io.protoweave.internal");

  private static String[] packages(List<String> names) {
    return names.stream()
        .map(name -> "io.protoweave.internal." + name + "..")
        .toArray(String[]::new);
  }

  @Test
  void packagesHaveNoCycles() {
    slices().matching("io.protoweave.internal.(**)").should().beFreeOfCycles().check(WEAVER);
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
  void whatRunsInsideTheTransformerLoadsNoClass() {
    noClasses()
        .that()
        .resideInAnyPackage(packages(ORDER.subList(0, ORDER.indexOf("runtime.jvm"))))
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
}
