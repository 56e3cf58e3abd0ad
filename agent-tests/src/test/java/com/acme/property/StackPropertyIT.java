package com.acme.property;

import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.Javac;
import io.protoweave.Interceptor;
import io.protoweave.Mixin;
import io.protoweave.Patch;
import io.protoweave.Prototypes;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.LongStream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Applies and undoes random layers over random hierarchies, beside a {@link StackModel}. */
class StackPropertyIT {
  private static final int STEPS = 40;

  private final StackModel model = new StackModel();
  private final List<Runnable> undos = new ArrayList<>();
  private final List<Sample> samples = new ArrayList<>();
  private Hierarchy hierarchy;
  private ClassLoader loader;
  private Random random;

  private record Sample(Object object, Hierarchy.Type type) {}

  static LongStream seeds() {
    return LongStream.range(0, Long.getLong("seeds", 20));
  }

  @ParameterizedTest(name = "seed {0}")
  @MethodSource("seeds")
  void everyCallGoesDownTheStackThatTheModelGives(long seed, @TempDir Path folder)
      throws Exception {
    random = new Random(seed * 7919 + 17);
    hierarchy = new Hierarchy(random);
    try (URLClassLoader family =
        Javac.loader(Javac.compile(folder.resolve("classes"), hierarchy.source()))) {
      loader = family;
      for (Hierarchy.Type type : hierarchy.types) {
        samples.add(new Sample(load(type.code()).getConstructor().newInstance(), type));
        samples.add(new Sample(load(type.code()).getConstructor().newInstance(), type));
      }
      for (int step = 0; step < STEPS || !undos.isEmpty(); step++) {
        check(step);
        if (step < STEPS && (undos.isEmpty() || random.nextInt(5) < 3)) {
          applyOne("L" + step);
        } else {
          undos.remove(random.nextInt(undos.size())).run();
        }
      }
      check(-1);
    }
  }

  @SuppressWarnings("unchecked")
  private void applyOne(String name) throws Exception {
    Sample sample = hierarchy.pick(samples);
    Class<Object> type = (Class<Object>) sample.object().getClass();
    boolean onObject = random.nextBoolean();
    Hierarchy.Code code;
    Patch patch;
    if (random.nextBoolean()) {
      Hierarchy.Code mixin = hierarchy.pick(hierarchy.mixins);
      Class<? extends Mixin<Object>> loaded = (Class<? extends Mixin<Object>>) load(mixin);
      code = new Hierarchy.Code(mixin.name(), mixin.methods(), mixin.advised());
      patch =
          onObject ? Prototypes.mixin(sample.object(), loaded) : Prototypes.reopen(type, loaded);
    } else {
      String method = hierarchy.pick(Hierarchy.METHODS);
      Interceptor body = call -> "@" + name + " " + call.proceed();
      code = new Hierarchy.Code(name, Set.of(), Set.of(method));
      patch =
          onObject
              ? Prototypes.mixin(sample.object(), method, body)
              : Prototypes.reopen(type, method, body);
    }
    Deque<Hierarchy.Code> layers = model.layersOf(onObject ? sample.object() : sample.type());
    layers.push(code);
    undos.add(
        () -> {
          patch.close();
          layers.removeIf(each -> each == code);
        });
  }

  private void check(int step) throws Exception {
    for (Sample sample : samples) {
      for (String method : Hierarchy.METHODS) {
        assertCall(step, sample, method, model.call(sample.object(), sample.type(), method));
        for (Hierarchy.Type at = sample.type(); at.parent() != null; at = at.parent()) {
          assertCall(
              step, sample, "above" + at.code().name() + method, model.stack(at.parent(), method));
        }
      }
    }
  }

  private void assertCall(int step, Sample sample, String method, String expected)
      throws Exception {
    assertThat(sample.object().getClass().getMethod(method).invoke(sample.object()))
        .as(
            () ->
                "step %d, %s.%s() in%n%s"
                    .formatted(step, sample.type().code().name(), method, hierarchy.source()))
        .isEqualTo(expected);
  }

  private Class<?> load(Hierarchy.Code code) throws ClassNotFoundException {
    return loader.loadClass("Family$" + code.name());
  }
}
