package com.acme.pitfalls;

import static com.acme.support.Refusals.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.Javac;
import io.protoweave.Mixin;
import io.protoweave.Patch;
import io.protoweave.Prototypes;
import java.io.IOException;
import java.net.URLClassLoader;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Members that share a name and differ only in type, as an obfuscator leaves them. */
class ObfuscatedIT {
  private static final String UPPER =
      "public class Upper { public Object xx3(int n) { return \"upper\"; } public String yy3 = \"inherited\"; }";
  private static final String TARGET =
      """
      public class Target extends Upper {
        private int yy1 = 7;
        public StringBuilder yy2 = new StringBuilder("own");
        public String xx1(int n) { return "text" + yy1; }
        public long xx2(int n) { return n; }
        public String toString() { return xx1(1) + " " + xx2(2) + " " + xx3(3) + " " + yy2; }
      }""";

  @TempDir Path folder;

  /**
   * Compiles a mixin of the target, and then gives all methods one name, and all fields another.
   */
  private URLClassLoader obfuscated(String members) throws IOException {
    Path classes =
        Javac.compile(
            folder.resolve("classes"),
            UPPER,
            TARGET,
            "import io.protoweave.*; public class Fix extends Mixin<Target> { " + members + " }");
    for (String name : List.of("Upper", "Target", "Fix")) {
      Path file = classes.resolve(name + ".class");
      String bytes = Files.readString(file, StandardCharsets.ISO_8859_1);
      Files.writeString(file, bytes.replaceAll("(xx|yy)\\d", "$10"), StandardCharsets.ISO_8859_1);
    }
    return Javac.loader(classes);
  }

  @SuppressWarnings("unchecked")
  private String under(String members) throws Exception {
    try (URLClassLoader loader = obfuscated(members);
        Patch patch = Prototypes.apply((Class<? extends Mixin<?>>) loader.loadClass("Fix"))) {
      return loader.loadClass("Target").getConstructor().newInstance().toString();
    }
  }

  @Test
  void aMixinsMethodOverridesOnlyTheOneWithItsResult() throws Exception {
    assertThat(under("public long xx2(int n) { return _super.xx2(n) + this.<Long>_super(n); }"))
        .isEqualTo("text7 4 upper own");
  }

  @Test
  void aNarrowerResultWithoutABridgeIsNoOverride() throws Exception {
    assertThat(under("public Object xx3(int n) { return _super.xx3(n) + \"+\" + _super.xx1(n); }"))
        .isEqualTo("text7 2 upper+text7 own");
  }

  @Test
  void adviceGoesOnEachOnce() throws Exception {
    assertThat(
            under(
                """
        @Around("xx1") Object twice(Invocation call) throws Throwable {
          Object result = call.proceed();
          return result instanceof Long number ? (Object) (2 * number) : result + "!";
        }"""))
        .isEqualTo("text7! 4 upper! own");
  }

  @Test
  void aShadowStandsForTheMemberOfItsType() throws Exception {
    assertThat(
            under(
                """
        @Shadow int yy1; @Shadow StringBuilder yy2; @Shadow String yy3;
        @Shadow native long xx2(int n);
        public String xx1(int n) { return yy1 + "/" + yy2 + "/" + yy3 + "/" + xx2(5); }"""))
        .isEqualTo("7/own/inherited/5 2 upper own");
  }

  @Test
  void aResultThatFitsNoneExactlyIsRefused() {
    assertRefused(
        () -> under("public CharSequence xx1(int n) { return null; }"),
        "could override any of",
        "xx0(int) returning long");
  }

  @Test
  void sendCannotChooseAmongThem() throws Exception {
    try (URLClassLoader loader = obfuscated("")) {
      Object target = loader.loadClass("Target").getConstructor().newInstance();
      assertRefused(() -> Prototypes.send(target, "xx0", 1), "returning long", "equally well");
    }
  }

  /** Compiles one class, with its nested ones, gives its fields one name, and calls it. */
  private Object runObfuscated(String members) throws Exception {
    Path classes =
        Javac.compile(
            folder.resolve("classes"),
            "import io.protoweave.*; import java.io.*; public class Main implements java.util.concurrent.Callable<Object> { "
                + members
                + " }");
    try (Stream<Path> files = Files.list(classes)) {
      for (Path file : files.filter(each -> each.toString().endsWith(".class")).toList()) {
        String bytes = Files.readString(file, StandardCharsets.ISO_8859_1);
        Files.writeString(file, bytes.replaceAll("yy\\d", "yy0"), StandardCharsets.ISO_8859_1);
      }
    }
    try (URLClassLoader loader = Javac.loader(classes)) {
      return ((Callable<?>) loader.loadClass("Main").getConstructor().newInstance()).call();
    }
  }

  @Test
  void eachFieldOfAMixinIsSerialised() throws Exception {
    assertThat(
            runObfuscated(
                """
        static class Tally extends Mixin<Object> implements Serializable {
          int yy1; String yy2 = "";
          public String toString() { return ++yy1 + (yy2 += "x"); }
        }
        @With(Tally.class) static class Host implements Serializable {}
        public Object call() throws Exception {
          Host host = new Host();
          host.toString();
          var bytes = new ByteArrayOutputStream();
          new ObjectOutputStream(bytes).writeObject(host);
          return new ObjectInputStream(new ByteArrayInputStream(bytes.toByteArray())).readObject().toString();
        }"""))
        .isEqualTo("2xx");
  }

  @Test
  void eachFieldReadsThroughToThePrototypeByItself() throws Exception {
    assertThat(
            runObfuscated(
                """
        static class Settings implements Delegating { private int yy1 = 1; private String yy2 = "a"; private long yy3; }
        public Object call() {
          Settings parent = new Settings();
          Settings child = Prototypes.derive(parent);
          child.yy2 = "own";
          parent.yy1 = 2; parent.yy2 = "b"; parent.yy3 = 3;
          Settings copy = Instances.deepCopy(child);
          parent.yy1 = 4;
          String refusal = "";
          try { Delegation.drop(child, "yy1"); } catch (WeaveException e) { refusal = e.getMessage(); }
          return child.yy1 + child.yy2 + child.yy3 + " " + copy.yy1 + copy.yy2 + copy.yy3 + " " + refusal.contains("several fields");
        }"""))
        .isEqualTo("4own3 2own3 true");
  }

  @Test
  void aFieldWithTheNameOfAnAttributeStaysPlain() throws Exception {
    assertThat(
            runObfuscated(
                """
        static class Box implements Proto { private String yy1 = "a"; @Attribute private int yy2 = 1; }
        public Object call() {
          Box box = new Box();
          box.yy1 = "b";
          try (Patch patch = Attributes.setDefault(Box.class, "yy2", 7)) { return box.yy1 + box.yy2; }
        }"""))
        .isEqualTo("b7");
  }
}
