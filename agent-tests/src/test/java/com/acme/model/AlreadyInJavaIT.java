package com.acme.model;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.acme.support.Javac;
import com.acme.support.Trace;
import io.protoweave.After;
import io.protoweave.Attribute;
import io.protoweave.Attributes;
import io.protoweave.Before;
import io.protoweave.Init;
import io.protoweave.Instances;
import io.protoweave.Mixin;
import io.protoweave.Patch;
import io.protoweave.Proto;
import io.protoweave.Prototypes;
import io.protoweave.Result;
import io.protoweave.With;
import java.lang.reflect.Modifier;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What other class systems must build, and Java has: each works together with layers. */
class AlreadyInJavaIT {
  @TempDir Path folder;

  private static final String SAME_NAME =
      "package %s; public class Shop implements io.protoweave.Proto { public String toString() { return \"%<s\"; } }";

  private static Object make(ClassLoader loader, String name) throws Exception {
    return loader.loadClass(name).getConstructor().newInstance();
  }

  @Test
  void packagesAndClassLoadersKeepClassesOfOneNameApart() throws Exception {
    Path classes =
        Javac.compile(
            folder.resolve("classes"), SAME_NAME.formatted("east"), SAME_NAME.formatted("west"));
    try (URLClassLoader first = Javac.loader(classes);
        URLClassLoader second = Javac.loader(classes);
        Patch patch =
            Prototypes.reopen(first.loadClass("east.Shop"), "toString", call -> "patched")) {
      assertThat(
              List.of(
                  make(first, "east.Shop"), make(first, "west.Shop"), make(second, "east.Shop")))
          .hasToString("[patched, west, east]");
    }
  }

  interface Counting extends Proto {
    default int count() {
      return _state(AtomicInteger.class).incrementAndGet();
    }
  }

  enum Size implements Counting {
    SMALL,
    LARGE;

    @Attribute private int price = 1;

    native int getPrice();
  }

  @Test
  void enumsTakeStateAttributesAndLayers() {
    Attributes.set(Size.LARGE, "price", 2);
    try (Patch patch = Prototypes.mixin(Size.SMALL, "getPrice", call -> -(int) call.proceed())) {
      assertThat(List.of(Size.SMALL.getPrice(), Size.LARGE.getPrice())).containsExactly(-1, 2);
    }
    assertThat(List.of(Size.SMALL.count(), Size.SMALL.count(), Size.LARGE.count()))
        .containsExactly(1, 2, 1);
  }

  static class Base implements Counting {
    Base() {
      Trace.add("base " + count());
    }

    static String kind() {
      return "static";
    }

    private String secret() {
      return "private";
    }

    String reveal() {
      return secret();
    }
  }

  static class Derived extends Base {
    Derived() {
      Trace.add("derived " + count());
    }

    @Init
    void ready() {
      Trace.add("init " + count());
    }

    String secret() {
      return "unrelated";
    }
  }

  @Test
  void staticsAndPrivateScopeTakeLayersAndStayAsTheyAre() throws Exception {
    try (Patch one = Prototypes.reopen(Base.class, "kind", call -> call.proceed() + "!");
        Patch two = Prototypes.reopen(Base.class, "secret", call -> call.proceed() + "!")) {
      assertThat(List.of(Derived.kind(), new Derived().reveal(), new Derived().secret()))
          .containsExactly("static!", "private!", "unrelated");
      assertThat(Modifier.isPrivate(Base.class.getDeclaredMethod("secret").getModifiers()))
          .isTrue();
    }
  }

  @Test
  void superConstructorsRunByThemselvesAndShareTheObjectsState() {
    assertThat(Trace.of(() -> Instances.of(Derived.class).create()))
        .containsExactly("base 1", "derived 2", "init 3");
  }

  static class Failure extends RuntimeException implements Counting {
    private static final long serialVersionUID = 1L;
    @Attribute private int code = 500;

    @After("getMessage")
    String coded(@Result String message) {
      return code + " " + count();
    }
  }

  static class Bag extends ArrayList<String> implements Counting {
    private static final long serialVersionUID = 1L;

    @Before("add")
    void note() {
      count();
    }
  }

  @Test
  void exceptionsAndJdkCollectionsAreMarkedSubclasses() {
    assertThatThrownBy(
            () -> {
              throw Instances.of(Failure.class).values(Map.of("code", 404)).create();
            })
        .isInstanceOf(Failure.class)
        .satisfies(failure -> assertThat(failure.getMessage()).startsWith("404 "));
    Bag bag = new Bag();
    Collections.addAll(bag, "a", "b");
    Bag copy = Instances.copy(bag);
    copy.set(0, "z");
    assertThat(bag).containsExactly("a", "b");
    assertThat(List.of(bag.count(), copy.count())).containsOnly(3);
  }

  static class Running extends Mixin<Object> implements Runnable {
    @Override
    public void run() {}
  }

  @With(Running.class)
  static class Job extends Derived {}

  @Test
  void instanceofSeesMarkersAndTheInterfacesOfLoadTimeMixins() {
    Object job = new Job();
    assertThat(job instanceof Runnable && job instanceof Counting && job instanceof Base).isTrue();
    assertThat((Object) new Derived() instanceof Runnable).isFalse();
  }
}
