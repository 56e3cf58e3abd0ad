package com.acme.runtime;

import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.Javac;
import io.protoweave.Invocation;
import io.protoweave.Mixin;
import io.protoweave.Patch;
import io.protoweave.Prototypes;
import java.lang.reflect.Constructor;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * The code beneath a layer cannot tell that the layer is there. One class reports what it can
 * observe, and the report under each kind of layer must equal the report without any.
 */
public class BeneathIT {
  /** A method of the subject, and a part of what plain Java reports for it. */
  private record Probe(String name, String body, String expected) {}

  private static final List<Probe> PROBES =
      List.of(
          new Probe("NullParameter", "return none.length;", "Cannot read the array length"),
          new Probe("NullField", "return next.count;", "because \"this.next\" is null"),
          new Probe("NullElement", "return grid[zero][0];", "because \"this.grid["),
          new Probe("NullLocal", "int[] own = none; return own[0];", "Cannot load from int array"),
          new Probe(
              "NullLaterLocal",
              "long wide = count++; String text = name(); return text.length() + (int) wide;",
              "Cannot invoke \"String.length()\""),
          new Probe("NullReassigned", "none = grid[0]; zero++; return none[zero];", "is null"),
          new Probe("NullResult", "return name().length();", "the return value of"),
          new Probe("Division", "return count / zero;", "/ by zero"),
          new Probe("DivisionAfterWrite", "count += 5; return count % zero;", "/ by zero"),
          new Probe("Index", "return grid[zero - 1].length;", "Index -1 out of bounds"),
          new Probe("Store", "texts[0] = grid; return 0;", "ArrayStoreException"),
          new Probe("Write", "return count += 100;", "returned 106"),
          new Probe("NewFirst", "return new Lazy(stage).seen;", "[lazy, returned 7"),
          new Probe(
              "StaticWhenReached",
              "Trace.add(\"early\"); return zero > 0 ? Unused.value : Late.value;",
              "[early, late, returned"),
          new Probe(
              "OwnPrivate",
              "return Subject.class.getDeclaredField(\"count\").getInt(this);",
              "returned 106"),
          new Probe(
              "ForeignPrivate",
              "return Stranger.class.getDeclaredField(\"secret\").getInt(null);",
              "class Subject cannot access"),
          new Probe(
              "Lookup",
              "var own = MethodHandles.lookup(); Trace.add(own); return own.lookupModes();",
              "[Subject, returned"),
          new Probe(
              "Callee", "return Stranger.traceCaller();", "[class Subject, Subject.probeCallee"),
          new Probe(
              "Frames", "return Stranger.traceFrames();", "[Subject.probeFrames, Driver.run,"));

  private static final String SOURCE =
      """
      package PACKAGE;
      import com.acme.support.Trace;
      import io.protoweave.*;
      import java.lang.invoke.MethodHandles;
      import java.util.*;
      public class Driver implements java.util.function.Function<Object, Map<String, String>> {
        public Map<String, String> apply(Object subject) {
          Map<String, String> report = new LinkedHashMap<>();
          for (String probe : "NAMES".split(" ")) {
            List<String> events = Trace.of(() -> run((Subject) subject, probe));
            report.put(probe, events.toString().replace("PACKAGE.", ""));
          }
          return report;
        }
        static void run(Subject subject, String probe) {
          try {
            Trace.add("returned " + switch (probe) { CASES default -> -1; });
          } catch (Exception e) {
            Trace.add(e + " at " + e.getStackTrace()[0]);
          }
          Trace.add("count " + subject.count());
        }
        INCLUDES static class Heir extends Subject {}
      }
      HEADER
        static int stage;
        private int count;
        private Subject next;
        private final int[][] grid = new int[1][];
        private final Object[] texts = new String[1];
        private static class Lazy {
          static { Trace.add("lazy"); stage = 7; }
          final int seen;
          private Lazy(int seen) { this.seen = seen; }
        }
        private static class Late { static int value; static { Trace.add("late"); } }
        private static class Unused { static int value; static { Trace.add("unused"); } }
        private String name() { return null; }
        int count() { return count; }
      METHODS
      }
      class Stranger {
        private static int secret;
        static int traceCaller() {
          Trace.add(StackWalker.getInstance(StackWalker.Option.RETAIN_CLASS_REFERENCE).getCallerClass());
          Trace.add(new Throwable().getStackTrace()[1]);
          return 0;
        }
        static int traceFrames() {
          StackWalker.getInstance(StackWalker.Option.SHOW_HIDDEN_FRAMES)
              .walk(frames -> frames.skip(1).limit(2).toList())
              .forEach(frame -> Trace.add(frame.getClassName() + "." + frame.getMethodName()));
          return 0;
        }
      }
      class Passing extends Mixin<Subject> { OVERRIDES }
      class SUPER extends Mixin<Subject> { OVERRIDES }
      class BEFORE extends Mixin<Subject> { @Before(ALL) void enter(int zero) { COUNT } }
      class AFTER extends Mixin<Subject> {
        @After(ALL) int leave(@Result int result, int zero, int[] none) { COUNT return result; }
      }
      class AROUND extends Mixin<Subject> {
        @Around(ALL) Object surround(Invocation call) throws Throwable { COUNT return call.proceed(); }
      }
      interface Watched extends Proto {
        @Before("probe*") default void in() { COUNT }
        @After("probe*") default int out(@Result int result, int zero) { COUNT return result; }
      }
      """;

  /** Counts the layers that run. It is public, because other loaders' classes use it. */
  public static final class Counter {
    public static int runs;

    private Counter() {}
  }

  /** How the subject is declared, and how many load-time layers that puts on each probe. */
  enum Target {
    UNMARKED("class Subject {", 0, false),
    MARKED("class Subject implements Proto {", 0, false),
    ADVISED(
        "class Subject implements Proto { @Before(\"probe*\") void in() { COUNT }"
            + " @After(\"probe*\") void out(int zero, int[] none) { COUNT }",
        2,
        false),
    WITH_MARKER("class Subject implements Watched {", 2, false),
    WITH_AROUND(
        "class Subject implements Proto { @Around(\"probe*\")"
            + " Object both(Invocation call) throws Throwable { COUNT return call.proceed(); }",
        1,
        true),
    /** The subclass includes the mixin, since a class's own method would hide it. */
    WITH_MIXIN("class Subject {", 1, true);

    private final String header;
    private final int layers;
    private final boolean wraps;

    Target(String header, int layers, boolean wraps) {
      this.header = header;
      this.layers = layers;
      this.wraps = wraps;
    }

    String inPackage() {
      return name().toLowerCase(Locale.ROOT);
    }
  }

  /** A run-time layer. The source has a mixin of the same name for each that needs one. */
  enum Kind {
    NONE,
    BEFORE,
    AFTER,
    AROUND,
    LAMBDA,
    SUPER
  }

  /** What a run-time layer is put on. The subclass inherits all the probes. */
  enum Place {
    CLASS,
    OBJECT,
    SUBCLASS
  }

  private static Object countAndProceed(Invocation call) throws Throwable {
    Counter.runs++;
    return call.proceed();
  }

  private static final List<String> DEBUG_OPTIONS = List.of("-g", "-g:none");
  private static final Map<String, Map<String, String>> PLAIN = new HashMap<>();

  @TempDir static Path folder;

  private static String forEachProbe(String pattern, String separator) {
    return PROBES.stream()
        .map(probe -> pattern.replace("NAME", probe.name()).replace("BODY", probe.body()))
        .collect(Collectors.joining(separator));
  }

  private static String source(Target target) {
    String signature = "public int probeNAME(int zero, int[] none) throws Exception";
    String override = signature + " { COUNT return _super.probeNAME(zero, none); }";
    return SOURCE
        .replace("PACKAGE", target.inPackage())
        .replace("HEADER", target.header)
        .replace("NAMES", forEachProbe("NAME", " "))
        .replace("CASES", forEachProbe("case \"NAME\" -> subject.probeNAME(0, null);", " "))
        .replace("METHODS", forEachProbe(signature + " {\nBODY\n}", "\n"))
        .replace("OVERRIDES", forEachProbe(override, "\n"))
        .replace("ALL", "{" + forEachProbe("\"probeNAME\"", ", ") + "}")
        .replace("INCLUDES", target == Target.WITH_MIXIN ? "@With(Passing.class)" : "")
        .replace("COUNT", "com.acme.runtime.BeneathIT.Counter.runs++;");
  }

  private static Path classes(String debug) {
    return folder.resolve(debug.replace(':', '-'));
  }

  @BeforeAll
  static void compileAndRunPlainly() throws Exception {
    for (String debug : DEBUG_OPTIONS) {
      Javac.compileWithTests(
          classes(debug),
          List.of(debug),
          Stream.of(Target.values()).map(BeneathIT::source).toArray(String[]::new));
      PLAIN.put(debug, report(debug, Target.UNMARKED, Kind.NONE, Place.CLASS));
    }
  }

  /** Runs the probes in a new loader, so that no class is initialised or hooked yet. */
  @SuppressWarnings("unchecked")
  private static Map<String, String> report(String debug, Target target, Kind kind, Place place)
      throws Exception {
    try (URLClassLoader loader = Javac.loader(classes(debug))) {
      String prefix = target.inPackage() + ".";
      Constructor<?> constructor =
          loader
              .loadClass(prefix + (place == Place.SUBCLASS ? "Driver$Heir" : "Subject"))
              .getDeclaredConstructor();
      constructor.setAccessible(true);
      Object subject = constructor.newInstance();
      Object driver = loader.loadClass(prefix + "Driver").getConstructor().newInstance();
      try (Patch patch = apply(kind, place, subject)) {
        Counter.runs = 0;
        return ((Function<Object, Map<String, String>>) driver).apply(subject);
      }
    }
  }

  @SuppressWarnings("unchecked")
  private static Patch apply(Kind kind, Place place, Object subject) throws ClassNotFoundException {
    Class<Object> type = (Class<Object>) subject.getClass();
    if (kind == Kind.NONE) {
      return () -> {};
    }
    if (kind == Kind.LAMBDA) {
      // A wildcard would leave out the methods that a subclass only inherits.
      List<Patch> patches = new ArrayList<>();
      for (String name :
          place == Place.SUBCLASS
              ? forEachProbe("probeNAME", " ").split(" ", -1)
              : new String[] {"probe*"}) {
        patches.add(
            place == Place.OBJECT
                ? Prototypes.mixin(subject, name, BeneathIT::countAndProceed)
                : Prototypes.reopen(type, name, BeneathIT::countAndProceed));
      }
      return () -> patches.forEach(Patch::close);
    }
    Class<? extends Mixin<Object>> mixin =
        (Class<? extends Mixin<Object>>)
            type.getClassLoader().loadClass(type.getPackageName() + "." + kind);
    return place == Place.OBJECT
        ? Prototypes.mixin(subject, mixin)
        : Prototypes.reopen(type, mixin);
  }

  @Test
  void plainJavaReportsWhatEachProbeIsMeantToShow() {
    for (Probe probe : PROBES) {
      assertThat(PLAIN.get("-g").get(probe.name())).contains(probe.expected());
    }
    assertThat(PLAIN.get("-g").get("NullLocal")).contains("\"own\"", "probeNullLocal(Driver.java:");
    assertThat(PLAIN.get("-g:none").get("NullLocal")).contains("\"<local3>\"");
  }

  static List<Arguments> combinations() {
    List<Arguments> all = new ArrayList<>();
    for (Target target : Target.values()) {
      Place layered = target == Target.WITH_MIXIN ? Place.SUBCLASS : Place.CLASS;
      if (target.layers > 0) {
        all.add(Arguments.of(target, Kind.NONE, layered));
      }
      for (Kind kind : EnumSet.range(Kind.BEFORE, Kind.SUPER)) {
        for (Place place : Place.values()) {
          if (target.layers == 0
              || (place == layered && (kind == Kind.AFTER || kind == Kind.SUPER))) {
            all.add(Arguments.of(target, kind, place));
          }
        }
      }
    }
    return all;
  }

  @ParameterizedTest(name = "{0} with {1} on {2}")
  @MethodSource("combinations")
  void theCodeBeneathObservesWhatItDoesWithoutLayers(Target target, Kind kind, Place place)
      throws Exception {
    boolean adviceOnly =
        !target.wraps && EnumSet.of(Kind.NONE, Kind.BEFORE, Kind.AFTER).contains(kind);
    // An object's layer needs the same hook as a subclass's, so one of the class files is enough.
    for (String debug : place == Place.OBJECT ? List.of("-g") : DEBUG_OPTIONS) {
      Map<String, String> report = report(debug, target, kind, place);
      Map<String, String> expected = new HashMap<>(PLAIN.get(debug));
      if (!adviceOnly) {
        // A layer that wraps is the method's caller, and has a frame.
        expected.remove("Frames");
      }
      expected.forEach(
          (probe, plain) ->
              assertThat(report.get(probe)).as("%s with %s", probe, debug).isEqualTo(plain));
      assertThat(Counter.runs).as("runs of layers").isEqualTo(expectedRuns(target, kind));
    }
  }

  /** After advice runs only for the probes that return. */
  private static long expectedRuns(Target target, Kind kind) {
    long returning =
        PLAIN.get("-g").values().stream().filter(events -> events.contains("returned")).count();
    long atLoad = target.wraps ? PROBES.size() : target.layers / 2 * (PROBES.size() + returning);
    return atLoad
        + switch (kind) {
          case NONE -> 0;
          case AFTER -> returning;
          default -> PROBES.size();
        };
  }
}
