package com.acme.runtime;

import static com.acme.support.Refusals.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;

import io.protoweave.Adds;
import io.protoweave.Around;
import io.protoweave.Instances;
import io.protoweave.Invocation;
import io.protoweave.Mixin;
import io.protoweave.Patch;
import io.protoweave.Proto;
import io.protoweave.Prototypes;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.reflect.Method;
import java.util.function.Function;
import org.junit.jupiter.api.Test;

class InvocationMethodIT {
  @Retention(RetentionPolicy.RUNTIME)
  @interface Tag {
    String value();
  }

  static class Tagged implements Proto {
    @Tag("number")
    String put(int value) {
      return "";
    }

    @Tag("text")
    String put(String value) {
      return "";
    }

    @Around("*")
    Object tag(Invocation call) {
      return call.method().getAnnotation(Tag.class).value();
    }
  }

  @Test
  void wildcardAdviceTellsOverloadsApartAndReadsTheirAnnotations() {
    assertThat(new Tagged().put(1)).isEqualTo("number");
    assertThat(new Tagged().put("one")).isEqualTo("text");
  }

  static class Base {
    Object inherited() {
      return "";
    }
  }

  static class Plain extends Base implements Function<String, Object> {
    @Override
    public Object apply(String text) {
      return text;
    }

    private static Object hidden(long[] values) {
      return values;
    }
  }

  @Test
  void itIsTheDeclarationBehindABridgeAnInheritedNameOrAStaticCall() throws Exception {
    Function<String, Object> function = new Plain();
    try (Patch bridged = Prototypes.reopen(Plain.class, "apply", Invocation::method);
        Patch inherited = Prototypes.reopen(Plain.class, "inherited", Invocation::method);
        Patch hidden = Prototypes.reopen(Plain.class, "hidden", Invocation::method)) {
      assertThat(function.apply("")).isEqualTo(Plain.class.getMethod("apply", String.class));
      assertThat(new Plain().inherited()).isEqualTo(Base.class.getDeclaredMethod("inherited"));
      assertThat(Plain.hidden(null))
          .isEqualTo(Plain.class.getDeclaredMethod("hidden", long[].class));
    }
  }

  static class Adding extends Mixin<Plain> {
    @Adds
    public Object added() {
      return "";
    }
  }

  @Test
  void aMethodThatOnlyAMixinHasIsTheMixins() throws Exception {
    Plain plain = new Plain();
    try (Patch adding = Prototypes.mixin(plain, Adding.class);
        Patch asking = Prototypes.mixin(plain, "added", Invocation::method)) {
      assertThat(Prototypes.<Method>send(plain, "added"))
          .isEqualTo(Adding.class.getMethod("added"));
    }
  }

  @Test
  void aCreationHasNoMethod() {
    try (Patch patch = Instances.intercept(Plain.class, Invocation::method)) {
      assertRefused(() -> Instances.of(Plain.class).create(), "calls no method");
    }
  }
}
