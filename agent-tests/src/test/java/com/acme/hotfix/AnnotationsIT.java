package com.acme.hotfix;

import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.Cli;
import com.acme.support.Java;
import com.acme.support.Javac;
import com.acme.support.Project;
import com.acme.support.Service;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A patch is told of each annotation in it that no framework or processor will act on. */
class AnnotationsIT {
  private static final String KEPT =
      "package shop; import java.lang.annotation.*; @Retention(RetentionPolicy.RUNTIME) public ";
  private static final String FIX =
      """
      package shop;
      import io.protoweave.*;
      @Managed
      class Fix extends Mixin<Shop> {
        @Inject Runnable audit;
        @Shadow @Inject Runnable mailer;
        @Transaction(readOnly = true) public String greet(@Valid String name) { return "fixed"; }
        @Transaction @Deprecated @Nullable @SuppressWarnings("all")
        public String part(@lombok.NonNull String name) { @Closing String other = name; return other; }
      }
      """;
  private static final String[] OF_FRAMEWORKS = {
    "@shop.Managed has no effect",
    "@shop.Inject has no effect",
    "shop.Fix.audit",
    "@shop.Transaction has no effect",
    "@shop.Valid has no effect",
    "shop.Fix.greet(String) (Fix.java:7)"
  };
  private static final String[] OF_PROCESSORS = {
    "@lombok.NonNull has no effect", "@shop.Closing has no effect", "Fix.java:9"
  };

  /** These are repeated from the target, or ask nothing of anyone. */
  private static final String[] HARMLESS = {
    "mailer", "Fix.part", "Deprecated", "Nullable", "SuppressWarnings"
  };

  private static final String[] APPLICATION = {
    KEPT + "@interface Managed {}",
    KEPT + "@interface Inject {}",
    KEPT + "@interface Valid {}",
    KEPT + "@interface Nullable {}",
    KEPT + "@interface Transaction { boolean readOnly() default false; }",
    KEPT.replace("RUNTIME", "SOURCE") + "@interface Closing {}",
    "package lombok; public @interface NonNull {}",
    """
    package shop;
    public class Shop {
      @Inject Runnable mailer;
      @Transaction String greet(String name) { return "hello"; }
      @Transaction String part(String name) { return "bye"; }
      static Object greeting() { return new Shop().greet("you"); }
      static Object mend() { return io.protoweave.Prototypes.apply(Fix.class) != null; }
    }
    """,
    FIX
  };

  @TempDir Path folder;

  private static void assertWarned(String err, int count) {
    assertThat(err).contains(OF_FRAMEWORKS).doesNotContain(HARMLESS);
    assertThat(err.lines().filter(line -> line.contains("has no effect"))).hasSize(count);
  }

  private Path source() throws IOException {
    return Javac.save(folder.resolve("patch"), FIX);
  }

  @Test
  void packNamesEach() throws IOException {
    Path classes = Javac.compile(folder.resolve("classes"), APPLICATION);
    Java packed =
        Cli.call("pack", source(), "--class-path", classes, "-o", folder.resolve("fix.jar"));
    assertThat(packed.lines()).anyMatch(line -> line.contains("greet(String)"));
    assertWarned(packed.err(), 6);
    assertThat(packed.err()).contains(OF_PROCESSORS);
  }

  @Test
  void soDoTheApiAndApply() throws IOException {
    try (Service service = Service.start(folder, List.of(Project.WITH_AGENT), APPLICATION)) {
      assertThat(service.call("shop.Shop.mend")).isEqualTo("true");
      assertThat(service.call("shop.Shop.greeting")).isEqualTo("fixed");
      assertWarned(service.log(), 4);

      for (Java applied :
          List.of(
              Cli.call("apply", service.pid(), "--dry-run", source()),
              Cli.call("apply", service.pid(), source()))) {
        assertThat(applied.exit()).as(applied.err()).isZero();
        assertWarned(applied.err(), 6);
        assertThat(applied.err()).contains(OF_PROCESSORS);
      }
    }
  }
}
