package com.acme.pitfalls;

import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.Javac;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Access and overriding follow run-time packages, and the JVM's full descriptors. */
class AccessIT {
  @TempDir Path folder;

  private static Object run(ClassLoader loader, String name) throws Exception {
    return ((Callable<?>) loader.loadClass(name).getConstructor().newInstance()).call();
  }

  private Object run(String name, String... sources) throws Exception {
    try (URLClassLoader loader = Javac.loader(Javac.compile(folder.resolve("classes"), sources))) {
      return run(loader, name);
    }
  }

  @Test
  void aProtectedMemberOfTheSamePackageNameInAnotherLoaderIsStillReachedBeneathALayer()
      throws Exception {
    Path classes =
        Javac.compile(
            folder.resolve("child"),
            "package till; public class Upper { protected int coins = 4; protected static int notes() { return 5; } }",
            """
        package till;
        public class Lower extends Upper implements java.util.concurrent.Callable<Object> {
          int sum() { return coins + notes(); }
          public Object call() {
            try (var patch = io.protoweave.Prototypes.reopen(Lower.class, "sum", call -> 1 + (int) call.proceed())) {
              return sum();
            }
          }
        }""");
    Files.move(
        classes.resolve("till/Upper.class"),
        Files.createDirectories(folder.resolve("parent/till")).resolve("Upper.class"));
    try (URLClassLoader parent = Javac.loader(folder.resolve("parent"));
        URLClassLoader child = new URLClassLoader(new URL[] {classes.toUri().toURL()}, parent)) {
      assertThat(run(child, "till.Lower")).isEqualTo(10);
    }
  }

  @Test
  void packagePrivateAdviceMethodsOfOneNameInTwoPackagesBothRun() throws Exception {
    assertThat(
            run(
                "two.Lower",
                """
        package one;
        public class Upper implements io.protoweave.Proto {
          public String text() { return "body"; }
          @io.protoweave.After("text") String tag(@io.protoweave.Result String text) { return text + " one"; }
        }""",
                """
        package two;
        public class Lower extends one.Upper implements java.util.concurrent.Callable<Object> {
          @io.protoweave.After("text") String tag(@io.protoweave.Result String text) { return text + " two"; }
          public Object call() { return text(); }
        }"""))
        .isEqualTo("body one two");
  }

  @Test
  void aMixinsPackagePrivateHelperIsNotReplacedFromAnotherPackage() throws Exception {
    assertThat(
            run(
                "two.Host",
                """
        package one;
        public class Upper extends io.protoweave.Mixin<Object> {
          String word() { return "one"; }
          public String toString() { return word(); }
        }""",
                "package two; public class Lower extends one.Upper { String word() { return \"two\"; } }",
                """
        package two;
        @io.protoweave.With(Lower.class)
        public class Host implements java.util.concurrent.Callable<Object> {
          public Object call() { return toString(); }
        }"""))
        .isEqualTo("one");
  }

  @ParameterizedTest
  @CsvSource({"one, one, replaced", "two, two, kept 3", "two, one, replaced", "one, two, kept 3"})
  void aPackagePrivateWriteReplaceCountsOnlyInItsOwnPackage(
      String middle, String lowest, String expected) throws Exception {
    assertThat(
            run(
                lowest + ".Lower",
                "package one; public class Upper implements java.io.Serializable { Object writeReplace() { return \"replaced\"; } }",
                """
        package %s;
        public class Middle extends one.Upper implements io.protoweave.Proto {
          @io.protoweave.Attribute private int count = 3;
          public String toString() { return "kept " + count; }
        }"""
                    .formatted(middle),
                """
        package %s;
        import java.io.*;
        public class Lower extends %s.Middle implements java.util.concurrent.Callable<Object> {
          public Object call() throws Exception {
            var bytes = new ByteArrayOutputStream();
            new ObjectOutputStream(bytes).writeObject(this);
            return new ObjectInputStream(new ByteArrayInputStream(bytes.toByteArray())).readObject().toString();
          }
        }"""
                    .formatted(lowest, middle)))
        .isEqualTo(expected);
  }

  @Test
  void aGetterThatIsPrivateToAnotherPackageDoesNotStandInForAnAttributes() throws Exception {
    assertThat(
            run(
                "two.Lower",
                "package one; public class Upper { int getCount() { return -1; } }",
                """
        package two;
        public class Lower extends one.Upper implements io.protoweave.Proto, java.util.concurrent.Callable<Object> {
          @io.protoweave.Attribute private int count = 3;
          public Object call() throws Exception { return getClass().getMethod("getCount").invoke(this); }
        }"""))
        .isEqualTo(3);
  }

  /** Takes classes and resources from its own folder first, as a web application's loader does. */
  private static final class ChildFirstLoader extends URLClassLoader {
    ChildFirstLoader(Path classes, ClassLoader parent) throws IOException {
      super(new URL[] {classes.toUri().toURL()}, parent);
    }

    @Override
    protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
      Class<?> loaded = findLoadedClass(name);
      if (loaded != null) {
        return loaded;
      }
      return name.startsWith("till.") ? findClass(name) : super.loadClass(name, resolve);
    }

    @Override
    public URL getResource(String path) {
      URL own = findResource(path);
      return own != null ? own : super.getResource(path);
    }
  }

  @Test
  void aChildFirstLoadersOwnCopyOfASuperclassIsInTheSamePackage() throws Exception {
    Path classes =
        Javac.compile(
            folder.resolve("child"),
            """
        package till;
        import io.protoweave.*;
        public class Upper implements Proto { @Fold(Combine.CONCAT) String text() { return "upper"; } }""",
            """
        package till;
        public class Lower extends Upper implements java.util.concurrent.Callable<Object> {
          String text() { return " lower"; }
          public Object call() { return text(); }
        }""");
    Files.copy(
        classes.resolve("till/Upper.class"),
        Files.createDirectories(folder.resolve("parent/till")).resolve("Upper.class"));
    try (URLClassLoader parent = Javac.loader(folder.resolve("parent"));
        URLClassLoader child = new ChildFirstLoader(classes, parent)) {
      assertThat(run(child, "till.Lower")).isEqualTo("upper lower");
    }
  }
}
