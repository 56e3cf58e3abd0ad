package com.acme.property;

import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.Javac;
import io.protoweave.Interceptor;
import io.protoweave.Patch;
import io.protoweave.Prototypes;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Layers over random {@link PackagedFamily families}. The judge is the same family as plain Java:
 * each call must run the same bodies, with each layer once, directly above the body that it is on.
 */
class OverridingPropertyIT {
  private static final int STEPS = 8;
  private static final List<PackagedFamily> FAMILIES = new ArrayList<>();
  private static Path classes;

  /** A layer on a class, or on the one object of that class. */
  private record Applied(String tag, PackagedFamily.Member on, boolean onObject, Patch patch) {}

  private final List<Applied> newestFirst = new ArrayList<>();
  private final List<Object> plain = new ArrayList<>();
  private final List<Object> woven = new ArrayList<>();
  private PackagedFamily family;

  static IntStream seeds() {
    return IntStream.range(0, Integer.getInteger("seeds", 40));
  }

  @BeforeAll
  static void compile(@TempDir Path folder) {
    List<String> sources = new ArrayList<>();
    for (int seed : seeds().toArray()) {
      PackagedFamily made = new PackagedFamily("family" + seed, new Random(seed * 7919L + 3));
      FAMILIES.add(made);
      sources.addAll(made.sources(false));
      sources.addAll(made.sources(true));
    }
    classes = Javac.compile(folder.resolve("classes"), sources.toArray(String[]::new));
  }

  @ParameterizedTest(name = "seed {0}")
  @MethodSource("seeds")
  void everyCallRunsTheBodiesThatPlainJavaRuns(int seed) throws Exception {
    family = FAMILIES.get(seed);
    ClassLoader loader = family.loader(classes);
    // The lowest class goes first, so that it is woven while its superclasses are not loaded yet.
    for (int i = PackagedFamily.SIZE - 1; i >= 0; i--) {
      plain.add(
          0,
          loader
              .loadClass(family.name(family.members.get(i), false))
              .getConstructor()
              .newInstance());
      woven.add(
          0,
          loader
              .loadClass(family.name(family.members.get(i), true))
              .getConstructor()
              .newInstance());
    }
    Random random = new Random(seed * 104729L + 5);
    for (int step = 0; step < STEPS || !newestFirst.isEmpty(); step++) {
      check();
      if (step < STEPS && (newestFirst.isEmpty() || random.nextInt(4) > 0)) {
        apply(
            "L" + step,
            family.members.get(random.nextInt(PackagedFamily.SIZE)),
            random.nextInt(3) == 0);
      } else {
        newestFirst.remove(random.nextInt(newestFirst.size())).patch().close();
      }
    }
    check();
  }

  private void apply(String tag, PackagedFamily.Member on, boolean onObject) {
    Object object = woven.get(on.index());
    Interceptor body = call -> tag + " " + call.proceed();
    Patch patch =
        onObject
            ? Prototypes.mixin(object, "m", body)
            : Prototypes.reopen(object.getClass(), "m", body);
    newestFirst.add(0, new Applied(tag, on, onObject, patch));
  }

  private void check() throws Exception {
    for (int receiver = 0; receiver < PackagedFamily.SIZE; receiver++) {
      for (PackagedFamily.Member caller : family.members.subList(0, receiver + 1)) {
        if (caller.access() >= 0) {
          StringBuilder expected = new StringBuilder();
          for (String body : call(plain.get(receiver), caller).split(" ")) {
            expected
                .append(layersAbove(Integer.parseInt(body.substring(1)), receiver))
                .append(body)
                .append(' ');
          }
          assertThat(call(woven.get(receiver), caller))
              .as(
                  "C%d.via%d() under %s in %s",
                  receiver, caller.index(), newestFirst, family.members)
              .isEqualTo(expected.toString());
        }
      }
    }
  }

  private String layersAbove(int body, int receiver) {
    StringBuilder tags = new StringBuilder();
    for (int level = receiver; level >= 0; level--) {
      PackagedFamily.Member member = family.members.get(level);
      if (family.meant(member).index() == body) {
        tags.append(level == receiver ? tagsOn(member, true) : "").append(tagsOn(member, false));
        tags.append(member.advised() ? "@" + level + " " : "");
      }
    }
    return tags.toString();
  }

  private String tagsOn(PackagedFamily.Member member, boolean onObject) {
    return newestFirst.stream()
        .filter(layer -> layer.on().equals(member) && layer.onObject() == onObject)
        .map(layer -> layer.tag() + " ")
        .collect(Collectors.joining());
  }

  private static String call(Object object, PackagedFamily.Member caller) throws Exception {
    return (String) object.getClass().getMethod("via" + caller.index()).invoke(object);
  }
}
