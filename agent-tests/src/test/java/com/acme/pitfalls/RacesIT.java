package com.acme.pitfalls;

import static java.nio.file.StandardCopyOption.REPLACE_EXISTING;
import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.Javac;
import com.acme.support.Threads;
import com.acme.support.Zips;
import io.protoweave.Interceptor;
import io.protoweave.Mixin;
import io.protoweave.Patch;
import io.protoweave.Proto;
import io.protoweave.Prototypes;
import java.io.IOException;
import java.io.InputStream;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntSupplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RacesIT {
  private static final int CLASSES = 60;

  @TempDir Path folder;

  /** Each class extends an earlier one, so threads meet in each other's supertypes and mixins. */
  private Path family() throws IOException {
    List<String> sources = new ArrayList<>();
    sources.add(
        "public class Deeper extends io.protoweave.Mixin<C0> { int one = 1; public int getAsInt() { return _super.getAsInt() + one; } }");
    sources.add(
        "public class C0 implements io.protoweave.Proto, java.util.function.IntSupplier { public int getAsInt() { return 0; } }");
    for (int i = 1; i < CLASSES; i++) {
      sources.add(
          "@io.protoweave.With(Deeper.class) public class C%d extends C%d {}".formatted(i, i / 2));
    }
    return Zips.write(
        folder.resolve("family.jar"),
        Zips.ofFolder(
            "", Javac.compile(folder.resolve("classes"), sources.toArray(String[]::new))));
  }

  @Test
  void manyThreadsLoadMarkedClassesThroughParallelLoadersAndAllAreWoven() throws Exception {
    Path jar = family();
    List<URLClassLoader> loaders = List.of(Javac.loader(jar), Javac.loader(jar), Javac.loader(jar));
    AtomicInteger seeds = new AtomicInteger();
    List<Integer> wrong =
        Threads.race(
            8,
            () -> {
              List<Integer> order =
                  new ArrayList<>(IntStream.range(0, CLASSES * loaders.size()).boxed().toList());
              Collections.shuffle(order, new Random(seeds.incrementAndGet()));
              int faults = 0;
              for (int each : order) {
                int number = each % CLASSES;
                IntSupplier object =
                    (IntSupplier)
                        loaders
                            .get(each / CLASSES)
                            .loadClass("C" + number)
                            .getConstructor()
                            .newInstance();
                faults +=
                    object.getAsInt() == Integer.SIZE - Integer.numberOfLeadingZeros(number)
                        ? 0
                        : 1;
              }
              return faults;
            });
    assertThat(wrong).containsOnly(0);
    for (URLClassLoader loader : loaders) {
      loader.close();
    }
  }

  @Test
  void closingOneLoaderDoesNotBreakAnotherReaderOfItsJar() throws Exception {
    Path jar = family();
    try (URLClassLoader other = Javac.loader(jar);
        InputStream reading = other.getResourceAsStream("C0.class")) {
      assertThat(loadAndCall(jar)).isEqualTo(6);
      assertThat(reading.readAllBytes()).isNotEmpty();
    }
  }

  @Test
  void aJarThatIsReplacedBetweenTwoLoadersIsReadAnew() throws Exception {
    Path jar = folder.resolve("app.jar");
    List<URLClassLoader> loaders = new ArrayList<>();
    for (int version = 1; version <= 2; version++) {
      Path classes =
          Javac.compile(
              folder.resolve("v" + version),
              "public class Base %s { public int getAsInt() { return 1; } }"
                  .formatted(version == 1 ? "" : "implements io.protoweave.Proto"),
              "public class Sub extends Base implements java.util.function.IntSupplier { @io.protoweave.After(\"getAsInt\") int two() { return 2; } }");
      Files.move(
          Zips.write(folder.resolve("next.jar"), Zips.ofFolder("", classes)),
          jar,
          REPLACE_EXISTING);
      loaders.add(0, Javac.loader(jar));
      Object sub = loaders.get(0).loadClass("Sub").getConstructor().newInstance();
      assertThat(((IntSupplier) sub).getAsInt()).isEqualTo(version);
    }
    for (URLClassLoader loader : loaders) {
      loader.close();
    }
  }

  static class Base {
    long bits() {
      return 0;
    }
  }

  static class Counter extends Base implements Proto {
    int count() {
      return _state(AtomicInteger.class).incrementAndGet();
    }
  }

  static class Stateful extends Mixin<Base> {
    private final AtomicInteger calls = new AtomicInteger();

    public long bits() {
      calls.incrementAndGet();
      return _super.bits();
    }
  }

  /** Each thread owns one bit, which must be on exactly while its own layer is. */
  @Test
  void threadsThatCallApplyUndoMakeStateAndLoadClassesLoseNothing() throws Exception {
    Path jar = family();
    List<Counter> counters = Stream.generate(Counter::new).limit(4).toList();
    AtomicInteger ids = new AtomicInteger();
    int rounds = 150;
    List<Integer> wrong =
        Threads.race(
            6,
            () -> {
              long bit = 1L << ids.getAndIncrement();
              Random random = new Random(bit);
              int faults = 0;
              for (int round = 0; round < rounds; round++) {
                Counter counter = counters.get(random.nextInt(counters.size()));
                try (Patch own =
                        layer(random.nextInt(3), counter, call -> (long) call.proceed() ^ bit);
                    Patch state =
                        random.nextBoolean()
                            ? Prototypes.mixin(counter, Stateful.class)
                            : Prototypes.reopen(Base.class, Stateful.class)) {
                  counters.forEach(Counter::count);
                  faults += (counter.bits() & bit) == 0 ? 1 : 0;
                }
                faults += (counter.bits() & bit) == 0 ? 0 : 1;
                faults += round % 25 == 0 && loadAndCall(jar) != 6 ? 1 : 0;
              }
              return faults;
            });
    assertThat(wrong).containsOnly(0);
    assertThat(counters)
        .allMatch(counter -> counter.bits() == 0 && counter.count() == 6 * rounds + 1);
  }

  private static Patch layer(int where, Counter counter, Interceptor body) {
    return where == 0
        ? Prototypes.mixin(counter, "bits", body)
        : Prototypes.reopen(where == 1 ? Base.class : Counter.class, "bits", body);
  }

  private static int loadAndCall(Path jar) throws Exception {
    try (URLClassLoader loader = Javac.loader(jar)) {
      return ((IntSupplier) loader.loadClass("C" + (CLASSES - 1)).getConstructor().newInstance())
          .getAsInt();
    }
  }
}
