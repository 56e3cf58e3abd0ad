package com.acme.promises;

import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.Java;
import com.acme.support.Javac;
import com.acme.support.Project;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The default {@code serialVersionUID} of a marked class is the one that it was compiled with. */
class SerialVersionIT {
  private static final List<String> MEMBERS =
      List.of(
          "",
          "private static long serialVersionUID = 1;",
          "private final long serialVersionUID = 2;",
          "static final Long serialVersionUID = 3L;",
          "static final int serialVersionUID = 4;",
          "protected volatile int b; private transient int a; static { System.nanoTime(); } synchronized void m(int i) {} final void m(String... s) {} private void p() {}");

  @TempDir Path folder;

  @Test
  void itIsTheSameWithAndWithoutTheAgent() {
    StringBuilder source = new StringBuilder("import java.io.*; public class Main {");
    for (int i = 0; i < MEMBERS.size(); i++) {
      source.append(
          "protected static final class C%d implements Serializable, io.protoweave.Proto { %s }"
              .formatted(i, MEMBERS.get(i)));
    }
    source.append(
        """
        public static void main(String[] args) throws Exception {
          for (int i = 0; i < %d; i++) {
            System.out.println(ObjectStreamClass.lookup(Class.forName("Main$C" + i, false, Main.class.getClassLoader())).getSerialVersionUID());
          }
        }}"""
            .formatted(MEMBERS.size()));
    String classPath =
        Project.classPath(Javac.compile(folder.resolve("app"), source.toString()), Project.API);

    assertThat(Java.run(Project.WITH_AGENT, "-cp", classPath, "Main").lines())
        .hasSameSizeAs(MEMBERS)
        .isEqualTo(Java.run("-cp", classPath, "Main").lines());
  }

  @Test
  void anObjectThatTheFirstReleaseWroteWithAnotherVersionStillOpens() {
    String classes =
        Javac.compile(
                folder.resolve("app"),
                """
        import java.io.*;
        public class Basket implements Serializable, io.protoweave.Proto {
          private final long serialVersionUID = 1;
          int items = 3;
          public static void main(String[] args) throws Exception {
            if (new File(args[0]).exists()) {
              System.out.println(((Basket) new ObjectInputStream(new FileInputStream(args[0])).readObject()).items);
            } else {
              try (var out = new ObjectOutputStream(new FileOutputStream(args[0]))) { out.writeObject(new Basket()); }
            }
          }
        }""")
            .toString();
    String file = folder.resolve("basket.ser").toString();
    Java.run(
            "-javaagent:" + Project.TEST_CLASSES.resolve("released/0.1.0/protoweave-agent.jar"),
            "-cp",
            classes,
            "Basket",
            file)
        .lines();

    assertThat(Java.run(Project.WITH_AGENT, "-cp", classes, "Basket", file).lines())
        .containsExactly("3");
  }
}
