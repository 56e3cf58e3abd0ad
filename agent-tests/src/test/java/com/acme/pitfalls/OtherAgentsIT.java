package com.acme.pitfalls;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.acme.support.Java;
import com.acme.support.Javac;
import com.acme.support.Project;
import com.acme.support.Trace;
import io.opentelemetry.api.trace.Span;
import io.opentelemetry.instrumentation.annotations.WithSpan;
import io.protoweave.After;
import io.protoweave.Before;
import io.protoweave.Interceptor;
import io.protoweave.Mixin;
import io.protoweave.Patch;
import io.protoweave.Proto;
import io.protoweave.Prototypes;
import io.protoweave.Result;
import io.protoweave.Shadow;
import io.protoweave.WeaveException;
import io.protoweave.agent.Agent;
import java.io.IOException;
import java.lang.instrument.ClassDefinition;
import java.lang.instrument.ClassFileTransformer;
import java.lang.instrument.Instrumentation;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.ProtectionDomain;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntSupplier;
import java.util.function.UnaryOperator;
import net.bytebuddy.ByteBuddy;
import net.bytebuddy.agent.ByteBuddyAgent;
import net.bytebuddy.asm.Advice;
import net.bytebuddy.dynamic.ClassFileLocator;
import net.bytebuddy.matcher.ElementMatchers;
import org.jacoco.core.analysis.Analyzer;
import org.jacoco.core.analysis.CoverageBuilder;
import org.jacoco.core.tools.ExecFileLoader;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.mockito.Mockito;

/** Patches, stubs, spans and coverage all survive, in either order of the agents. */
class OtherAgentsIT {
  static class Plain implements Runnable {
    private int unit = 10;

    @WithSpan
    int price(int count) {
      return count > 0 ? count * unit : 0;
    }

    @WithSpan
    boolean traced() {
      return Span.current().getSpanContext().isValid();
    }

    @Override
    public void run() {}
  }

  static class Marked extends Plain implements Proto, Callable<Object> {
    @Override
    int price(int count) {
      return _super(count > 9 ? 9 : count);
    }

    @After("price")
    int addTax(@Result int price) {
      return price + 1;
    }

    @Override
    public Object call() {
      return null;
    }
  }

  static class Rebate extends Mixin<Plain> {
    @Shadow int unit;

    public int price(int count) {
      int full =
          _super(
              // A line of its own, and a branch: both get a probe.
              Math.abs(count > 99 ? 99 : count));
      return full - unit;
    }

    public boolean traced() {
      return _super.traced();
    }
  }

  static class Prices {
    public static void main(String[] args) {
      try (Patch patch = Prototypes.reopen(Plain.class, Rebate.class)) {
        System.out.println(
            new Plain().price(3) + " " + new Marked().price(3) + " " + new Marked().traced());
      }
      System.out.println(new Marked().price(3) + " " + new Plain().traced());
    }
  }

  private static List<String> run(Class<?> main, List<String> flags) {
    return Java.run(
            Project.program(
                main,
                flags,
                Project.libraries(
                    "opentelemetry-(api|context|common|instrumentation-annotations)|mockito-core|objenesis|byte-buddy.*")))
        .lines();
  }

  private static List<String> inOrder(boolean oursFirst, String other, String... flags) {
    List<String> all =
        new ArrayList<>(
            oursFirst ? List.of(Project.WITH_AGENT, other) : List.of(other, Project.WITH_AGENT));
    all.addAll(List.of(flags));
    return all;
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void jacoco(boolean oursFirst, @TempDir Path folder) throws IOException {
    Path data = folder.resolve("jacoco.exec");
    assertThat(
            run(
                Prices.class,
                inOrder(
                    oursFirst,
                    "-javaagent:" + Project.library("org.jacoco.agent") + "=destfile=" + data)))
        .containsExactly("20 21 false", "31 false");

    ExecFileLoader executed = new ExecFileLoader();
    executed.load(data.toFile());
    CoverageBuilder coverage = new CoverageBuilder();
    for (Class<?> type : List.of(Plain.class, Marked.class, Rebate.class)) {
      new Analyzer(executed.getExecutionDataStore(), coverage)
          .analyzeAll(
              Project.TEST_CLASSES.resolve(type.getName().replace('.', '/') + ".class").toFile());
    }
    assertThat(
            coverage.getClasses().stream()
                .flatMap(type -> type.getMethods().stream())
                .filter(method -> method.getName().matches("price|addTax")))
        .hasSize(4)
        .allMatch(method -> method.getLineCounter().getMissedCount() == 0);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void openTelemetry(boolean oursFirst) {
    String other = "-javaagent:" + Project.library("opentelemetry-javaagent");
    List<String> flags =
        inOrder(
            oursFirst,
            other,
            "-Dotel.traces.exporter=none",
            "-Dotel.metrics.exporter=none",
            "-Dotel.logs.exporter=none",
            "-Dotel.javaagent.logging=none",
            "-Xshare:off",
            "-XX:TieredStopAtLevel=1");
    assertThat(run(Prices.class, flags)).containsExactly("20 21 true", "31 true");
  }

  static class Mocking {
    public static void main(String[] args) {
      Plain early = Mockito.mock(Plain.class);
      Mockito.when(early.price(3)).thenReturn(70);
      Agent.attach();
      try (Patch patch = Prototypes.reopen(Plain.class, "traced", call -> true);
          Patch rebate =
              Prototypes.reopen(
                  Plain.class,
                  "price",
                  call -> call.self() == early ? call.proceed() : (int) call.proceed() - 5)) {
        Marked late = Mockito.mock(Marked.class);
        Mockito.doReturn("stub").when(late).call();
        System.out.println(
            early.price(3)
                + " "
                + late.call()
                + " "
                + new Marked().price(3)
                + " "
                + new Plain().traced());
        // Mockito retransforms its classes to take its code out again.
        Mockito.clearAllCaches();
        System.out.println(new Marked().price(3) + " " + new Plain().traced());
      }
      System.out.println(new Marked().price(3));
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void mockitosInlineMocks(boolean oursFirst) {
    String mockito = "-javaagent:" + Project.library("mockito-core");
    List<String> flags =
        oursFirst ? inOrder(true, mockito) : List.of(mockito, "-XX:+EnableDynamicAgentLoading");
    assertThat(run(Mocking.class, flags)).containsExactly("70 stub 26 true", "26 true", "31");
  }

  static class Spying {
    public static void main(String[] args) {
      Marked original = new Marked();
      original._state(AtomicInteger.class).set(1);
      try (Patch patch = Prototypes.reopen(Plain.class, Rebate.class)) {
        Marked spy = Mockito.spy(original);
        System.out.println(
            spy.price(3)
                + " "
                + spy._state(AtomicInteger.class).incrementAndGet()
                + " "
                + original._state(AtomicInteger.class));
        Mockito.verify(spy).price(3);
      }
    }
  }

  @Test
  void aSpyRunsEachLayerOnceAndHasItsOwnState() {
    assertThat(run(Spying.class, inOrder(true, "-javaagent:" + Project.library("mockito-core"))))
        .containsExactly("21 2 1");
  }

  static class SpyingOnUnmarked {
    static class PatchedFirst {
      int total(int count) {
        return count * unit();
      }

      int unit() {
        return 10;
      }
    }

    static class SpiedFirst {
      int total(int count) {
        return count * unit();
      }

      int unit() {
        return 10;
      }
    }

    public static void main(String[] args) {
      Interceptor addOne = call -> (int) call.proceed() + 1;
      Prototypes.reopen(PatchedFirst.class, "total", addOne);
      PatchedFirst late = Mockito.spy(new PatchedFirst());
      System.out.println(late.total(2));
      Mockito.verify(late).total(2);
      Mockito.verify(late).unit();

      SpiedFirst early = Mockito.spy(new SpiedFirst());
      Prototypes.reopen(SpiedFirst.class, "total", addOne);
      System.out.println(early.total(3));
      Mockito.verify(early).total(3);
      Mockito.verify(early).unit();
    }
  }

  @Test
  void aSpyOfAnUnmarkedClassCountsALayeredCallOnce() {
    assertThat(
            run(
                SpyingOnUnmarked.class,
                inOrder(true, "-javaagent:" + Project.library("mockito-core"))))
        .containsExactly("21", "31");
  }

  /** Stands for an agent whose transformer runs after ours, and changes one loaded class. */
  private record LaterAgent(Class<?> target, UnaryOperator<byte[]> change)
      implements ClassFileTransformer, AutoCloseable {
    LaterAgent install() {
      ByteBuddyAgent.install().addTransformer(this, true);
      return this;
    }

    @Override
    public byte[] transform(
        ClassLoader loader, String name, Class<?> type, ProtectionDomain domain, byte[] bytes) {
      return target.equals(type) ? change.apply(bytes) : null;
    }

    @Override
    public void close() {
      ByteBuddyAgent.install().removeTransformer(this);
    }
  }

  static class EntryAndExit {
    @Advice.OnMethodEnter
    static void enter() {
      Trace.add("enter");
    }

    @Advice.OnMethodExit(onThrowable = Throwable.class)
    static void exit() {
      Trace.add("exit");
    }
  }

  static class ExitOnly {
    @Advice.OnMethodExit
    static void exit() {
      Trace.add("exit");
    }
  }

  private static UnaryOperator<byte[]> advising(Class<?> type, Class<?> advice) {
    return bytes ->
        new ByteBuddy()
            .decorate(type, ClassFileLocator.Simple.of(type.getName(), bytes))
            .visit(Advice.to(advice).on(ElementMatchers.named("getAsInt")))
            .make()
            .getBytes();
  }

  @TempDir static Path compiled;

  @BeforeAll
  static void compile() {
    String source =
        """
        public class %s implements java.util.function.IntSupplier %s {
          public int getAsInt() {
            com.acme.support.Trace.add("body");
            return 1;
          }
        }
        """;
    Javac.compileWithTests(
        compiled.resolve("classes"),
        List.of(),
        source.formatted("Unmarked", ""),
        source.formatted("Marked", ", io.protoweave.Proto"));
  }

  @ParameterizedTest
  @CsvSource({
    "Unmarked, true, true",
    "Unmarked, true, false",
    "Unmarked, false, true",
    "Unmarked, false, false",
    "Marked, true, true",
    "Marked, true, false"
  })
  void aLaterAgentsCodeRunsOnceAroundALayerThatWraps(
      String name, boolean enters, boolean patchFirst) throws Exception {
    Interceptor layer =
        call -> {
          Trace.add("layer");
          return call.proceed();
        };
    try (URLClassLoader loader = Javac.loader(compiled.resolve("classes"))) {
      Class<?> type = loader.loadClass(name);
      IntSupplier object = (IntSupplier) type.getConstructor().newInstance();
      Patch early = patchFirst ? Prototypes.reopen(type, "getAsInt", layer) : null;
      String entry = enters ? "enter " : "";
      Class<?> advice = enters ? EntryAndExit.class : ExitOnly.class;
      try (LaterAgent agent = new LaterAgent(type, advising(type, advice)).install()) {
        ByteBuddyAgent.install().retransformClasses(type);
        try (Patch patch = patchFirst ? early : Prototypes.reopen(type, "getAsInt", layer)) {
          for (int call = 0; call < 2; call++) {
            assertThat(String.join(" ", Trace.of(object::getAsInt)))
                .isEqualTo(entry + "layer body exit");
          }
        }
        assertThat(String.join(" ", Trace.of(object::getAsInt))).isEqualTo(entry + "body exit");
      }
    }
  }

  static class Left {
    int value() {
      return 1;
    }
  }

  static class Spoiled {
    int value() {
      return 2;
    }
  }

  static class Right {
    int value() {
      return 3;
    }
  }

  static class OnLeft extends Mixin<Left> {
    public int value() {
      return 10 * _super.value();
    }
  }

  static class OnSpoiled extends Mixin<Spoiled> {
    public int value() {
      return 10 * _super.value();
    }
  }

  static class OnRight extends Mixin<Right> {
    public int value() {
      return 10 * _super.value();
    }
  }

  @Test
  void whenTheJvmRefusesOneClassOfABatchTheErrorNamesItAndNoLayerIsOn() {
    IntSupplier sum = () -> new Left().value() + new Spoiled().value() + new Right().value();
    assertThat(sum.getAsInt()).isEqualTo(6);
    try (LaterAgent agent =
        new LaterAgent(Spoiled.class, bytes -> Arrays.copyOf(bytes, bytes.length / 2)).install()) {
      assertThatThrownBy(() -> Prototypes.apply(OnLeft.class, OnSpoiled.class, OnRight.class))
          .isInstanceOf(WeaveException.class)
          .hasMessageContaining(Spoiled.class.getName())
          .hasMessageNotContainingAny(Left.class.getName(), Right.class.getName());
    }
    assertThat(sum.getAsInt()).isEqualTo(6);
    try (Patch patch = Prototypes.apply(OnLeft.class, OnSpoiled.class, OnRight.class)) {
      assertThat(sum.getAsInt()).isEqualTo(60);
    }
  }

  static class MockingAMarker {
    interface Audited extends Proto {
      @Before("save")
      default void audit() {}

      default String name() {
        return "real";
      }
    }

    public static void main(String[] args) {
      Audited mock = Mockito.mock(Audited.class);
      Mockito.when(mock.name()).thenReturn("stub");
      System.out.println(mock.name());
    }
  }

  @Test
  void aMarkerInterfaceCanBeMocked() {
    assertThat(
            run(
                MockingAMarker.class,
                inOrder(true, "-javaagent:" + Project.library("mockito-core"))))
        .containsExactly("stub");
  }

  @Test
  void aLayerFollowsAHotSwapButNotOneThatTheJvmRejects(@TempDir Path folder) throws Exception {
    String source =
        "public class Swapped implements java.util.function.IntSupplier { public int getAsInt() { return %d; } %s }";
    List<byte[]> versions = new ArrayList<>();
    for (String text :
        List.of(
            source.formatted(3, "void added() {}"),
            source.formatted(2, ""),
            source.formatted(1, ""))) {
      versions.add(
          Files.readAllBytes(
              Javac.compile(folder.resolve("classes"), text).resolve("Swapped.class")));
    }
    Instrumentation debugger = ByteBuddyAgent.install();
    try (URLClassLoader loader = Javac.loader(folder.resolve("classes"))) {
      Class<?> type = loader.loadClass("Swapped");
      IntSupplier object = (IntSupplier) type.getConstructor().newInstance();
      try (Patch patch = Prototypes.reopen(type, "getAsInt", call -> 10 * (int) call.proceed())) {
        assertThatThrownBy(
                () -> debugger.redefineClasses(new ClassDefinition(type, versions.get(0))))
            .isInstanceOf(UnsupportedOperationException.class);
        assertThat(object.getAsInt()).isEqualTo(10);
        debugger.redefineClasses(new ClassDefinition(type, versions.get(1)));
        assertThat(object.getAsInt()).isEqualTo(20);
      }
    }
  }
}
