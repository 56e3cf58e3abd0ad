package com.acme.launch;

import static com.acme.support.Refusals.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.Java;
import com.acme.support.Javac;
import com.acme.support.Project;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.jar.JarOutputStream;
import java.util.jar.Manifest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledForJreRange;
import org.junit.jupiter.api.io.TempDir;

/** Marked classes that the JVM does not pass through the transformer, or not to its end. */
class MissedClassesIT {
  private static final String SAFE =
      """
      public class Safe implements io.protoweave.Proto {
        @io.protoweave.Around("open") Object guard(io.protoweave.Invocation call) { return "denied"; }
        public String open() { return "opened"; }
      }""";
  private static final String LOCKER =
      """
      @io.protoweave.With(Locker.Guard.class)
      public class Locker {
        public String open() { return "opened"; }
        static class Guard extends io.protoweave.Mixin<Locker> {
          @io.protoweave.Around("open") Object guard(io.protoweave.Invocation call) { return "denied"; }
        }
      }""";

  @TempDir Path folder;

  private Path compile(String members, String main) {
    return Javac.compile(
        folder.resolve("app"),
        SAFE,
        LOCKER,
        """
        public class Main {
          %s
          public static void main(String[] args) throws Exception {
            %s
            System.out.println(new Safe().open() + " " + new Locker().open());
          }
        }"""
            .formatted(members, main));
  }

  @Test
  void classesThatAnEarlierAgentLoadedGetTheirAdvice() throws IOException {
    Path classes =
        compile("public static void premain(String options) { new Safe(); new Locker(); }", "");
    assertThat(runAfterEarlierAgent(classes).lines()).containsExactly("denied denied");
  }

  @Test
  void aSubclassOfAnEarlyClassWorksAndLostStateIsReported() throws IOException {
    Java run =
        runAfterEarlierAgent(
            compile(
                """
        static class Upper implements io.protoweave.Delegating, Cloneable, java.io.Serializable {}
        static class Lower extends Upper { private int size = 3; }
        public static void premain(String options) { new Upper(); }""",
                "System.out.println(new Lower().size);"));
    assertThat(run.lines()).containsExactly("3", "denied denied");
    assertThat(run.err())
        .contains("Main$Upper", "state in its clones", "state in its serialised form");
  }

  /** Runs {@code Main} as an agent before ours, and then as the application. */
  private Java runAfterEarlierAgent(Path classes) throws IOException {
    Path earlier = folder.resolve("earlier.jar");
    Manifest manifest = new Manifest();
    manifest.getMainAttributes().putValue("Manifest-Version", "1.0");
    manifest.getMainAttributes().putValue("Premain-Class", "Main");
    new JarOutputStream(Files.newOutputStream(earlier), manifest).close();
    return Java.run(
        "-javaagent:" + earlier,
        Project.WITH_AGENT,
        "-cp",
        Project.classPath(classes, Project.API),
        "Main");
  }

  @Test
  void aSuperclassFromAnUnexpectedLoaderIsReported() throws IOException {
    Path bundle =
        Javac.compile(
            folder.resolve("bundle"),
            "package till; public class Upper { void open() {} }",
            "package till; public class Lower extends Upper implements io.protoweave.Proto { @io.protoweave.Before(\"open\") void guard() {} }");
    Path classes =
        compile(
            "",
            """
        java.net.URL[] path = {java.net.URI.create(args[0]).toURL()};
        ClassLoader peer = new java.net.URLClassLoader(path);
        new java.net.URLClassLoader(path) {
          @Override protected Class<?> findClass(String name) throws ClassNotFoundException {
            return name.equals("till.Upper") ? peer.loadClass(name) : super.findClass(name);
          }
        }.loadClass("till.Lower");""");
    Java run =
        Java.run(Project.WITH_AGENT, "-cp", classes.toString(), "Main", bundle.toUri().toString());
    assertThat(run.lines()).containsExactly("denied denied");
    assertThat(run.err()).contains("till.Lower was woven before its superclass till.Upper");
  }

  @Test
  @EnabledForJreRange(minVersion = 25)
  void classesFromAnAotCacheGetTheirAdvice() {
    Path jar = folder.resolve("app.jar");
    java.util.spi.ToolProvider.findFirst("jar")
        .orElseThrow()
        .run(System.out, System.err, "cf", jar.toString(), "-C", compile("", "").toString(), ".");
    String classPath = Project.classPath(jar, Project.API);
    Path cache = folder.resolve("app.aot");
    Java.run(
            "-XX:AOTCacheOutput=" + cache,
            "--add-modules=java.instrument",
            "-cp",
            classPath,
            "Main")
        .lines();

    assertThat(
            Java.run(
                    "-XX:AOTCache=" + cache,
                    "--add-modules=java.instrument",
                    Project.WITH_AGENT,
                    "-cp",
                    classPath,
                    "Main")
                .lines())
        .endsWith("denied denied");
  }

  @Test
  void classesOnTheBootClassPathAreWoven() {
    assertThat(
            Java.run(
                    "-Xbootclasspath/a:" + Project.classPath(compile("", ""), Project.API),
                    Project.WITH_AGENT,
                    "Main")
                .lines())
        .containsExactly("denied denied");
  }

  @Test
  void theApplicationsStandardErrorIsNotCalledWhileAClassIsDefined() {
    Path classes =
        compile(
            "static class First implements io.protoweave.Proto {}",
            """
        System.setErr(new java.io.PrintStream(System.out) {
          @Override public void println(String line) { super.println(new Safe().open() + line); }
        });
        new First();""");
    Java run = Java.run(Project.WITH_AGENT + "=verbose", "-cp", classes.toString(), "Main");
    assertThat(run.lines()).containsExactly("denied denied");
    assertThat(run.err()).contains("wove Main$First", "wove Safe");
  }

  @Test
  void classesThatALoaderUsesWhileTheAgentAsksItForAFileAreAdoptedAndNamed() throws IOException {
    Path plugin =
        Javac.compile(
            folder.resolve("plugin"), "class Base {}", "public class Extension extends Base {}");
    Path classes =
        compile(
            "",
            """
        new java.net.URLClassLoader(new java.net.URL[] {java.nio.file.Path.of(args[0]).toUri().toURL()}) {
          @Override public java.net.URL findResource(String path) {
            new Safe();
            new Locker();
            return super.findResource(path);
          }
        }.loadClass("Extension");""");
    Java run = Java.run(Project.WITH_AGENT, "-cp", classes.toString(), "Main", plugin.toString());
    assertThat(run.lines()).containsExactly("denied denied");
    assertThat(run.err())
        .contains(
            "Safe was loaded where the agent could not weave it",
            "Locker was loaded where the agent could not weave it");
  }

  @Test
  void aClassFirstNeededOnAFullStackIsWovenOnceThereIsRoom() {
    Path classes =
        compile(
            """
        static Object descend(boolean safe) {
          try { return descend(safe); } catch (StackOverflowError e) { return safe ? Safe.class : Locker.class; }
        }""",
            "Main.class.getClassLoader().loadClass(\"io.protoweave.Proto\"); descend(true); descend(false);");
    assertThat(Java.run("-Xss256k", Project.WITH_AGENT, "-cp", classes.toString(), "Main").lines())
        .containsExactly("denied denied");
  }

  @Test
  void aThreadWithTheSmallestStackCanStillLoadAMarkedClass() {
    Path classes =
        compile(
            "",
            """
      Thread small = new Thread(null, () -> System.out.println(Safe.class.getDeclaredMethods().length > 2), "small", 1);
      small.start();
      small.join();""");
    assertThat(Java.run(Project.WITH_AGENT, "-cp", classes.toString(), "Main").lines())
        .containsExactly("true", "denied denied");
  }

  @Test
  void anErrorInsideTheTransformerFailsTheDefinitionAndALaterTrySucceeds() throws Exception {
    Path classes = compile("", "");
    AtomicBoolean broken = new AtomicBoolean(true);
    try (URLClassLoader loader =
        new URLClassLoader(new URL[] {classes.toUri().toURL()}, getClass().getClassLoader()) {
          @Override
          public URL getResource(String path) {
            if (broken.get() && path.contains("Guard")) {
              throw new AssertionError("the disk is gone");
            }
            return super.getResource(path);
          }

          @Override
          public URL findResource(String path) {
            return path.contains("Guard") && broken.get()
                ? getResource(path)
                : super.findResource(path);
          }
        }) {
      assertRefused(() -> loader.loadClass("Locker"), "Cannot weave Locker", "the disk is gone");
      broken.set(false);
      Object locker = loader.loadClass("Locker").getConstructor().newInstance();
      assertThat(locker.getClass().getMethod("open").invoke(locker)).isEqualTo("denied");
    }
  }
}
