package com.acme.launch;

import static com.acme.support.Refusals.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.Cli;
import com.acme.support.Java;
import com.acme.support.Javac;
import com.acme.support.Project;
import com.acme.support.Service;
import io.protoweave.Prototypes;
import java.io.IOException;
import java.io.ObjectStreamClass;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledForJreRange;
import org.junit.jupiter.api.io.TempDir;

/** The agent leaves the JVM that it runs in as it found it, and survives what happens there. */
class HostIT {
  private static final String SHOP =
      """
      public class Shop {
        public int price(int count) { return 10 * count + System.getProperty("shop.extra", "").length(); }
        public static int quote() { return new Shop().price(3); }
      }""";
  private static final String FIX =
      """
      public class Fix extends io.protoweave.Mixin<Shop> {
        private int calls;
        public int price(int count) {
          java.util.function.IntSupplier later = () -> _super.price(count) - ++calls;
          return later.getAsInt();
        }
      }""";

  @TempDir Path folder;

  private String withPatch(Path classes, String source) throws IOException {
    Path patches = Files.createDirectories(folder.resolve("patches"));
    Cli.pack(patches.resolve("fix.jar"), classes, source);
    return Project.WITH_AGENT + "=patches=" + patches;
  }

  @Test
  void flightRecorderRecordsEventsThatAreMarkedOrPatched() throws IOException {
    Path classes =
        Javac.compile(
            folder.resolve("app"),
            """
        import io.protoweave.*;
        public class Main {
          abstract static class Base extends jdk.jfr.Event implements Proto {}
          static class Marked extends Base {
            int total;
            int total() { return 1; }
            @After("total") int more(@Result int total) { return total + 1; }
          }
          public static class Awaited extends jdk.jfr.Event { int total; int total() { return 1; } }

          public static void main(String[] args) throws Exception {
            new Marked().commit();
            new Awaited().commit();
            try (var recording = new jdk.jfr.Recording()) {
              recording.start();
              Prototypes.reopen(Marked.class, "total", call -> 10 * (int) call.proceed());
              Marked marked = new Marked();
              marked.total = marked.total();
              marked.commit();
              Awaited awaited = new Awaited();
              awaited.total = awaited.total();
              awaited.commit();
              recording.stop();
              recording.dump(java.nio.file.Path.of(args[0]));
            }
            jdk.jfr.consumer.RecordingFile.readAllEvents(java.nio.file.Path.of(args[0])).forEach(event -> System.out.println(event.getInt("total")));
          }
        }""");
    String agent =
        withPatch(
            classes,
            "public class Fix extends io.protoweave.Mixin<Main.Awaited> { public int total() { return 7; } }");
    assertThat(
            Java.run(
                    agent,
                    "-cp",
                    classes.toString(),
                    "Main",
                    folder.resolve("events.jfr").toString())
                .lines())
        .containsExactlyInAnyOrder("20", "7");
  }

  @Test
  void aLayerOnAMethodThatFlightRecorderReplacesIsRefused() {
    class Sale extends jdk.jfr.Event {}
    assertRefused(
        () -> Prototypes.reopen(Sale.class, "commit", call -> null), "commit()", "Flight Recorder");
  }

  @Test
  void aWaitingPatchLeavesTheSerialVersionOfAnInterface() throws Exception {
    Path classes =
        Javac.compile(
            folder.resolve("app"),
            "public interface Priced extends java.io.Serializable { default int price() { return 1; } }",
            """
        public class Main implements Priced {
          public static void main(String[] args) {
            System.out.println(new Main().price() + " " + java.io.ObjectStreamClass.lookup(Priced.class).getSerialVersionUID());
          }
        }""");
    long compiled;
    try (URLClassLoader loader = Javac.loader(classes)) {
      compiled = ObjectStreamClass.lookup(loader.loadClass("Priced")).getSerialVersionUID();
    }
    String agent =
        withPatch(
            classes,
            "public class Fix extends io.protoweave.Mixin<Priced> { public int price() { return 2; } }");
    assertThat(Java.run(agent, "-cp", classes.toString(), "Main").lines())
        .containsExactly("2 " + compiled);
  }

  @Test
  @EnabledForJreRange(maxVersion = 23)
  void underASecurityManagerLayersWorkWithThePermissionsOfTheirClass() throws IOException {
    Path classes =
        Javac.compile(
            folder.resolve("app"),
            SHOP,
            """
        import io.protoweave.*;
        public class Main implements Proto, Cloneable {
          @Attribute private String name = "till";
          static class Count { int value; }
          int next() { return ++_state(Count.class).value; }
          @Around("next") Object twice(Invocation call) throws Throwable { call.proceed(); return call.proceed(); }

          public static void main(String[] args) throws Exception {
            System.setSecurityManager(new SecurityManager());
            Main main = new Main();
            System.out.println(Shop.quote() + " " + main.next() + " " + ((Main) main.clone()).next() + " " + main.name);
            for (Runnable use : new Runnable[] {() -> Prototypes.reopen(Shop.class, "price", call -> 0), () -> Prototypes.send(main, "next")}) {
              try { use.run(); } catch (WeaveException e) { System.out.println(e.getMessage().split(",")[0]); }
            }
          }
        }""");
    Path policy =
        Files.writeString(
            folder.resolve("policy"),
            "grant codeBase \"%s\" { permission java.util.PropertyPermission \"shop.extra\", \"read\"; };"
                .formatted(classes.toUri()));

    assertThat(
            Java.run(
                    "-Djava.security.manager=allow",
                    "-Djava.security.policy=" + policy,
                    withPatch(classes, FIX),
                    "-cp",
                    classes.toString(),
                    "Main")
                .lines())
        .containsExactly(
            "29 2 4 till",
            "The security manager does not allow reopen",
            "The security manager does not allow send");
  }

  @Test
  @EnabledForJreRange(maxVersion = 23)
  void theAgentStartsUnderASecurityManagerThatTrustsOnlyItsJar() throws IOException {
    Path classes =
        Javac.compile(
            folder.resolve("app"),
            """
        import io.protoweave.*;
        public class Main implements Proto {
          static class Sub extends Main {}
          @ClassHook(ClassHook.On.SUBCLASSED) static void note(Class<?> type) { System.out.println(type.getSimpleName()); }
          int count() { return 1; }
          @After("count") int more(@Result int count) { return count + 1; }
          public static void main(String[] args) { System.out.println(new Sub().count()); }
        }""");
    Path policy =
        Files.writeString(
            folder.resolve("policy"),
            "grant codeBase \"%s\" { permission java.security.AllPermission; };"
                .formatted(Project.AGENT.toUri()));

    assertThat(
            Java.run(
                    "-Djava.security.manager",
                    "-Djava.security.policy=" + policy,
                    Project.WITH_AGENT,
                    "-cp",
                    classes.toString(),
                    "Main")
                .lines())
        .containsExactly("Sub", "2");
  }

  @Test
  @EnabledForJreRange(maxVersion = 23)
  void aSecurityManagerThatAllowsTheAgentNothingIsNamedAtTheStart() {
    Java run =
        Java.run("-Djava.security.manager", Project.WITH_AGENT, "-jar", Project.DEMO.toString());
    assertThat(run.exit()).isEqualTo(1);
    assertThat(run.err()).contains("security manager", "AllPermission").doesNotContain("\tat ");
  }

  @Test
  void theAgentsJarMayBeOverwrittenWhileItRuns() throws IOException {
    Path jar = Files.copy(Project.AGENT, folder.resolve("agent.jar"));
    try (Service service =
        Service.start(
            folder,
            List.of("-javaagent:" + jar),
            SHOP,
            "public class Late implements io.protoweave.Proto { static int size() { return new Late()._state(java.util.ArrayList.class).size(); } }")) {
      assertThat(Cli.call("list", service.pid()).exit()).isZero();
      Files.write(jar, new byte[(int) Files.size(jar)], StandardOpenOption.WRITE);

      Cli.call("apply", service.pid(), Javac.save(folder, FIX)).lines();
      assertThat(service.call("Shop.quote")).isEqualTo("29");
      assertThat(service.call("Late.size")).isEqualTo("0");
      Cli.call("revert", service.pid(), "Fix").lines();
      assertThat(service.call("Shop.quote")).isEqualTo("30");
    }
  }

  @Test
  void aWaitingPatchIsOnBeforeASupertypesInitialiserUsesItsTarget() throws IOException {
    Path classes =
        Javac.compile(
            folder.resolve("app"),
            """
        public class Main {
          static class Unit { static final String MADE = new Metre(2).name(); }
          public static class Metre extends Unit {
            public String note = "plain";
            final int size;
            Metre(long size) { this.size = (int) size; }
            public String name() { return "old " + note; }
          }
          interface Scale { String ASKED = Gram.symbol(); default void weigh() {} }
          public static class Gram implements Scale { public static synchronized String symbol() { return "old"; } }

          public static void main(String[] args) {
            new Metre(1);
            new Gram();
            System.out.println(Unit.MADE + ", " + Scale.ASKED);
          }
        }""");
    Cli.pack(
        Files.createDirectories(folder.resolve("patches")).resolve("gram.jar"),
        classes,
        "import io.protoweave.*; public class GramFix extends Mixin<Main.Gram> { @Static public String symbol() { return \"new\"; } }");
    String agent =
        withPatch(
            classes,
            """
        import io.protoweave.*;
        public class Fix extends Mixin<Main.Metre> {
          @Init void note() { self.note += " noted"; }
          public String name() { return "new " + self.note; }
        }""");
    assertThat(Java.run(agent, "-cp", classes.toString(), "Main").lines())
        .containsExactly("new plain noted, new");
  }
}
