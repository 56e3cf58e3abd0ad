package com.acme.languages;

import static com.acme.support.Refusals.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.platform.engine.discovery.DiscoverySelectors.selectClass;

import com.acme.support.Javac;
import com.acme.support.Project;
import io.protoweave.Mixin;
import io.protoweave.Patch;
import io.protoweave.Prototypes;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import org.eclipse.jdt.core.compiler.batch.BatchCompiler;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.platform.launcher.core.LauncherDiscoveryRequestBuilder;
import org.junit.platform.launcher.core.LauncherFactory;
import org.junit.platform.launcher.listeners.SummaryGeneratingListener;
import org.junit.platform.launcher.listeners.TestExecutionSummary;

/** Mixins from the compiler of Eclipse and VS Code, whose bytecode differs from javac's. */
class EclipseCompilerIT {
  private static final String SUPER_TESTS = "com.acme.runtime.SuperIT";
  private static final Path TEST_SOURCES = Project.ROOT.resolve("agent-tests/src/test/java");
  private static final String SHOP =
      """
      package ecj;
      import io.protoweave.*;
      import java.util.function.*;
      public class Shop {
        private int rate = 2;
        static int price(int n) { return 10 * n; }
        String name() { return "shop"; }

        static class Typed extends Mixin<Shop> {
          @Static public int price(int n) { return _super.price(n) - 1; }
        }
        static class Later extends Mixin<Shop> {
          @Static public int price(int n) {
            return new IntSupplier() { public int getAsInt() { return _super.price(n); } }.getAsInt();
          }
        }
        static class Brief extends Mixin<Shop> {
          @Static public int price(int n) { return n > 3 ? again(3) : this.<Integer>_super(n) - 1; }
          private static int again(int n) { return Shop.price(n); }
        }
        static class Locking extends Mixin<Shop> {
          @Shadow private int rate;
          public String name() {
            long wide = 1;
            synchronized (this) {
              Supplier<Object> inner = () -> new Object() {
                public String toString() { return _super() + " " + ++rate + " " + Thread.holdsLock(self); }
              };
              return wide > 0 ? inner.get().toString() : "";
            }
          }
        }
      }
      """;

  @TempDir static Path folder;
  private static URLClassLoader loader;

  @BeforeAll
  static void compile() throws IOException {
    Path classes = folder.resolve("classes");
    String[] arguments = {
      "-17",
      "-g",
      "-nowarn",
      "-proc:none",
      "-cp",
      System.getProperty("java.class.path"),
      "-sourcepath",
      TEST_SOURCES.toString(),
      "-d",
      classes.toString(),
      Javac.save(folder, SHOP).toString(),
      TEST_SOURCES.resolve(SUPER_TESTS.replace('.', '/') + ".java").toString()
    };
    StringWriter messages = new StringWriter();
    PrintWriter out = new PrintWriter(messages);
    assertThat(BatchCompiler.compile(arguments, out, out, null)).as("%s", messages).isTrue();
    loader = new OwnClassesFirst(classes.toUri().toURL());
  }

  @AfterAll
  static void close() throws IOException {
    loader.close();
  }

  /** The tests' own loader has javac's version of the same classes. */
  private static final class OwnClassesFirst extends URLClassLoader {
    OwnClassesFirst(URL classes) {
      super(new URL[] {classes}, EclipseCompilerIT.class.getClassLoader());
    }

    @Override
    protected synchronized Class<?> loadClass(String name, boolean resolve)
        throws ClassNotFoundException {
      if (!name.startsWith(SUPER_TESTS)) {
        return super.loadClass(name, resolve);
      }
      Class<?> loaded = findLoadedClass(name);
      return loaded != null ? loaded : findClass(name);
    }

    @Override
    public URL getResource(String name) {
      URL own = findResource(name);
      return own != null ? own : super.getResource(name);
    }
  }

  @Test
  void theTestsOfSuperPass() throws ClassNotFoundException {
    Class<?> tests = loader.loadClass(SUPER_TESTS);
    assertThat(tests.getDeclaredMethods())
        .as("lambdas named as ecj names them")
        .anyMatch(method -> method.getName().equals("lambda$0"));
    SummaryGeneratingListener listener = new SummaryGeneratingListener();
    LauncherFactory.create()
        .execute(
            LauncherDiscoveryRequestBuilder.request().selectors(selectClass(tests)).build(),
            listener);
    TestExecutionSummary summary = listener.getSummary();
    assertThat(summary.getFailures())
        .extracting(TestExecutionSummary.Failure::getException)
        .isEmpty();
    assertThat(summary.getTestsSucceededCount())
        .isPositive()
        .isEqualTo(summary.getTestsFoundCount());
  }

  private static Patch apply(String mixin) throws ClassNotFoundException {
    @SuppressWarnings("unchecked")
    Class<? extends Mixin<?>> type =
        (Class<? extends Mixin<?>>) loader.loadClass("ecj.Shop$" + mixin);
    return Prototypes.apply(type);
  }

  @Test
  void aStaticCallThatMayHaveBeenOnSuperIsRefused() {
    assertRefused(
        () -> apply("Typed"), "Eclipse compiler", "price(int) (Shop.java:10)", "write _super(..)");
    assertRefused(() -> apply("Later"), "Eclipse compiler", "getAsInt()");
  }

  @Test
  void bothSpellingsThatTheRefusalOffersWork() throws Exception {
    try (Patch patch = apply("Brief")) {
      assertThat(Prototypes.<Object>send(loader.loadClass("ecj.Shop"), "price", 5)).isEqualTo(29);
    }
  }

  @Test
  void aSynchronizedBlockLocksTheTargetAndInnerClassesReachItsMembers() throws Exception {
    Object shop = loader.loadClass("ecj.Shop").getConstructor().newInstance();
    try (Patch patch = apply("Locking")) {
      assertThat(Prototypes.<Object>send(shop, "name")).isEqualTo("shop 3 true");
    }
  }
}
