package com.acme.hotfix;

import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.Cli;
import com.acme.support.Java;
import com.acme.support.Javac;
import com.acme.support.Project;
import com.acme.support.Service;
import com.acme.support.Zips;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.tree.ClassNode;

/** Seeded, damaged input gets a clear refusal, in a small heap and without a hang. */
class MutatedInputIT {
  private static final String PATCH =
      Shops.fix(
          """
          @Shadow int unit;
          java.util.List<String> seen = new java.util.ArrayList<>();
          @After("name") String mark(@Result String name) { return name + seen; }
          public int price(int count) {
            java.util.function.IntSupplier beneath = () -> _super(count > 1 ? count : 1);
            return beneath.getAsInt() + _super.price(unit);
          }
          """);

  /** The arguments are a good jar, its class path, and the process to apply some of them to. */
  public static void main(String[] args) throws IOException {
    Path good = Path.of(args[0]);
    Path mutated = good.resolveSibling("mutated.jar");
    Random random = new Random(5);
    Map<Integer, Integer> exits = new TreeMap<>();
    for (int i = 0; i < 1200; i++) {
      Map<String, byte[]> entries = Zips.read(good);
      if (i % 4 == 0) {
        Files.write(mutated, mutate(Files.readAllBytes(good), random));
      } else {
        entries.compute(
            i % 8 == 1 ? "META-INF/MANIFEST.MF" : "Fix.class",
            (name, bytes) -> mutate(bytes, random));
        Zips.write(mutated, entries);
      }
      Java run = Cli.call("pack", mutated, "-cp", args[1], "-o", good.resolveSibling("out.jar"));
      if (run.exit() == 0 && i % 3 == 0) {
        run = Cli.call("apply", args[2], mutated);
      }
      exits.merge(run.exit(), 1, Integer::sum);
      if (run.exit() != 0
          && (!run.err().startsWith("error: ")
              || run.err().contains("\tat ")
              || run.err().contains("The agent failed"))) {
        System.out.println("mutation " + i + ": " + run.err());
      }
    }
    System.out.println(exits.keySet() + " " + (exits.get(1) > 600));
  }

  private static byte[] mutate(byte[] bytes, Random random) {
    for (int flips = 1 + random.nextInt(3); flips > 0; flips--) {
      bytes[random.nextInt(bytes.length)] =
          (byte) (random.nextBoolean() ? random.nextInt(256) : random.nextInt(40));
    }
    return random.nextInt(10) == 0 ? Arrays.copyOf(bytes, random.nextInt(bytes.length)) : bytes;
  }

  @Test
  void damagedJarsAreRefusedClearlyAndTheTargetLives(@TempDir Path folder) throws IOException {
    try (Service shop = Shops.open(folder, "-Xmx64m")) {
      Path good = Cli.pack(folder.resolve("good.jar"), folder.resolve("app"), PATCH);
      Path[] libraries = Project.libraries("asm|asm-tree|assertj-core|jackson-\\w+");
      assertThat(
              Java.run(
                      Project.program(
                          MutatedInputIT.class,
                          List.of("-Xmx64m"),
                          libraries,
                          good,
                          folder.resolve("app"),
                          shop.pid()))
                  .lines())
          .containsExactly("[0, 1] true");
      Cli.call("revert", shop.pid(), "--all").lines();
      assertThat(shop.call(Shops.PRICE)).isEqualTo("20");
    }
  }

  @Test
  void aPatchThatExtendsItselfIsRefused(@TempDir Path folder) throws IOException {
    Path classes = Javac.compile(folder.resolve("app"), Shops.SHOP);
    Map<String, byte[]> entries = Zips.read(Cli.pack(folder.resolve("good.jar"), classes, PATCH));
    ClassNode node = new ClassNode();
    new ClassReader(entries.get("Fix.class")).accept(node, 0);
    node.interfaces.add(node.superName);
    node.superName = node.name;
    ClassWriter writer = new ClassWriter(0);
    node.accept(writer);
    entries.put("Fix.class", writer.toByteArray());
    Cli.assertFailed(
        Cli.call(
            "pack",
            Zips.write(folder.resolve("loop.jar"), entries),
            "-cp",
            classes,
            "-o",
            folder.resolve("out.jar")),
        1,
        "its own superclass");
  }
}
