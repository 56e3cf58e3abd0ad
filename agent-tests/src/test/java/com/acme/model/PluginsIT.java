package com.acme.model;

import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.Java;
import com.acme.support.Javac;
import com.acme.support.Project;
import com.acme.support.Zips;
import io.protoweave.After;
import io.protoweave.Around;
import io.protoweave.Attribute;
import io.protoweave.Dispatch;
import io.protoweave.Introspection;
import io.protoweave.Invocation;
import io.protoweave.Proto;
import io.protoweave.Without;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Plugins and search paths belong to a whole class loader or JVM, so each case has its own. */
class PluginsIT {
  private static final String PLUGINS =
      """
      import io.protoweave.*;
      public class Plugins {
        public static class Suffix implements Plugin {
          public String name() { return "suffix"; }
          public void contribute(Description type, Context context) {
            context.debug("sees " + type.attributes() + " " + type.annotations() + " " + type.parent().get());
            // This uses a marked class of the application, which must still be woven there.
            if (type.methods().containsKey("name()") && !type.name().equals(new App.Shop().getClass().getName() + context.option("skip").orElse("-"))) {
              context.add(Second.class);
            }
          }
        }
        public static class Early implements Plugin {
          public String name() { return "z-early"; }
          public int order() { return -1; }
          public void contribute(Description type, Context context) {
            if (type.name().equals("App$Broken")) { throw new AssertionError("broken"); }
            context.add(First.class);
          }
        }
        public static class First extends Mixin<App.Base> { public String name() { return _super.name() + " first"; } }
        public static class Second extends Mixin<App.Base> { public String name() { return _super.name() + " second"; } }
      }
      """;

  private static final String APP =
      """
      import io.protoweave.*;
      public class App {
        public static class Base { public String name() { return "base"; } }
        @Deprecated public static class Shop extends Base implements Proto { @Attribute private int size; }
        static class Kiosk extends Shop {}
        @Without("suffix") static class Picky extends Base implements Proto {}
        @Without("*") static class Bare extends Base implements Proto {}
        static class Broken extends Base implements Proto {}
        public static void main(String[] args) {
          for (Base each : new Base[] {new Kiosk(), new Shop(), new Picky(), new Bare(), new Base()}) { System.out.println(each.name()); }
          System.out.println(Introspection.describe(Shop.class).methods().get("name()").get(0).by());
          try { new Broken(); } catch (ExceptionInInitializerError e) { System.out.println(e.getCause().getMessage().lines().findFirst().get()); }
        }
      }
      """;

  @TempDir Path folder;

  private Java run(String services, String... flags) throws IOException {
    Path classes = Javac.compile(folder.resolve("classes"), PLUGINS, APP);
    Files.writeString(
        Files.createDirectories(classes.resolve("META-INF/services"))
            .resolve("io.protoweave.Plugin"),
        services);
    List<String> command = new ArrayList<>(List.of(flags));
    command.addAll(List.of(Project.WITH_AGENT, "-cp", classes.toString(), "App"));
    return Java.run(Java.command(command));
  }

  @Test
  void pluginsContributeMixinsInOrderOnceForALineOfClassesUnlessAClassOptsOut() throws IOException {
    Java run = run("Plugins$Suffix\nPlugins$Early\n");
    assertThat(run.lines())
        .containsExactly(
            "base first second",
            "base first second",
            "base first",
            "base",
            "base",
            "the plugin suffix",
            "Cannot weave App$Broken: The plugin z-early failed: java.lang.AssertionError: broken");
    assertThat(run.err()).doesNotContain("sees");
  }

  @Test
  void aPluginHasOptionsAndADebugLog() throws IOException {
    Java run =
        run(
            "Plugins$Suffix",
            "-Dprotoweave.plugin.suffix.debug=true",
            "-Dprotoweave.plugin.suffix.skip=");
    assertThat(run.lines()).startsWith("base second", "base");
    assertThat(run.err().lines())
        .containsOnlyOnce(
            "[protoweave] plugin suffix, App$Shop: sees {size=int} [java.lang.Deprecated] App$Base")
        .contains(
            "[protoweave] plugin suffix, App$Kiosk: adds Plugins$Second",
            "[protoweave] plugin suffix, App$Picky: opts out");
  }

  @Test
  void aPluginThatCannotBeLoadedFailsTheMarkedClasses() throws IOException {
    Java run = run("no.Such");
    assertThat(run.exit()).isNotZero();
    assertThat(run.err()).contains("A plugin cannot be loaded", "no.Such");
  }

  interface Advised extends Proto {
    @After("name")
    default String marked() {
      return "marker";
    }
  }

  @Without({"attributes", "advice", "dispatch"})
  static class OptedOut implements Advised {
    @Attribute private int size;

    @Around("name")
    Object own(Invocation call) {
      return "advice";
    }

    String name() {
      return "plain";
    }

    @Dispatch
    String label(Object... args) {
      return "body";
    }

    String label(String one) {
      return "overload";
    }
  }

  @Without("dispatch")
  static class PartlyOut implements Advised {
    @Attribute private int size;

    String name() {
      return "plain";
    }
  }

  @Test
  void aClassOptsOutOfTheBuiltInOnes() {
    OptedOut out = new OptedOut();
    assertThat(List.of(out.name(), out.label((Object) "one"))).containsExactly("plain", "body");
    assertThat(Introspection.can(out, "getSize")).isFalse();
    assertThat(new PartlyOut().name()).isEqualTo("marker");
    assertThat(Introspection.can(new PartlyOut(), "getSize")).isTrue();
  }

  @Test
  void classesAndMixinsAreFoundInSearchPathsUntilThoseAreLocked() throws IOException {
    String app =
        """
        import io.protoweave.*;
        import java.nio.file.Path;
        public class Finder {
          public String toString() { return "finder"; }
          static void refused(Runnable action) { try { action.run(); } catch (WeaveException e) { System.out.println(e.getMessage().split("[:,]| in ")[0]); } }
          public static void main(String[] args) {
            refused(() -> Classes.load("extra.Thing"));
            refused(() -> Classes.addSearchPath(Path.of(args[0], "absent")));
            Classes.addSearchPath(Path.of(args[0]));
            Classes.lockSearchPaths();
            refused(() -> Classes.addSearchPath(Path.of(args[0])));
            refused(() -> Classes.loadMixin("extra.Thing"));
            System.out.println(Instances.of("extra.Thing").mixin(Classes.<Object>loadMixin("extra.Loud")).create());
            Prototypes.reopen(Finder.class, Classes.<Finder>loadMixin("extra.Loud"));
            System.out.println(new Finder());
          }
        }
        """;
    Path extra =
        Javac.compile(
            folder.resolve("extra"),
            "package extra; public class Thing { public String toString() { return \"thing\"; } }",
            "package extra; public class Loud extends io.protoweave.Mixin<Object> { public String toString() { return _super.toString() + \"!\"; } }");
    Path jar = Zips.write(folder.resolve("more classes.jar"), Zips.ofFolder("", extra));
    assertThat(
            Java.run(
                    Project.WITH_AGENT,
                    "-cp",
                    Javac.compile(folder.resolve("app"), app).toString(),
                    "Finder",
                    jar.toString())
                .lines())
        .containsSubsequence(
            "No class is named \"extra.Thing\"",
            jar.resolve("absent") + " is neither a folder nor a jar",
            "The search paths are locked",
            "extra.Thing is not a mixin.",
            "thing!",
            "finder!");
  }

  @Test
  void aNamedModuleProvidesAPlugin() {
    Path module =
        Javac.compile(
            folder.resolve("module"),
            List.of("-p", Project.API.toString()),
            "module app { requires io.protoweave; provides io.protoweave.Plugin with app.Main; }",
            """
        package app;
        import io.protoweave.*;
        public class Main implements Plugin {
          static class Named extends Mixin<Object> { public String toString() { return "named"; } }
          static class Thing implements Delegating { @Attribute private int size = 3; }
          public String name() { return "naming"; }
          public void contribute(Description type, Context context) { context.add(Named.class); }
          public static void main(String[] args) { Thing thing = Prototypes.derive(new Thing()); System.out.println(thing + " " + Attributes.state(thing)); }
        }
        """);
    assertThat(
            Java.run(
                    Project.WITH_AGENT,
                    "--limit-modules",
                    "app,java.instrument",
                    "-p",
                    Project.classPath(module, Project.API),
                    "-m",
                    "app/app.Main")
                .lines())
        .containsExactly("named {size=3}");
  }
}
