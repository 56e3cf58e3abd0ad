package com.acme.launch;

import com.acme.support.Java;
import com.acme.support.Project;
import io.protoweave.Adds;
import io.protoweave.After;
import io.protoweave.Before;
import io.protoweave.Mixin;
import io.protoweave.Patch;
import io.protoweave.Proto;
import io.protoweave.Prototypes;
import io.protoweave.Result;
import io.protoweave.Shadow;
import io.protoweave.WeaveException;
import io.protoweave.With;
import io.protoweave.agent.Agent;
import java.lang.invoke.MethodHandles.Lookup;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;

/** Programs that the tests of this package run in JVMs of their own. */
final class Programs {
  private Programs() {}

  static Java run(Class<?> main, Path jar, String... flags) {
    List<String> arguments = new ArrayList<>(List.of(flags));
    arguments.addAll(List.of("-cp", Project.classPath(jar, Project.TEST_CLASSES), main.getName()));
    return Java.run(arguments.toArray(String[]::new));
  }

  static void attempt(Supplier<Object> action) {
    try {
      System.out.println(action.get());
    } catch (WeaveException | ExceptionInInitializerError e) {
      System.out.println(e.toString().replace('\n', ' '));
    }
  }

  static class Base {
    String name() {
      return "base";
    }
  }

  static class Titled extends Mixin<Object> {
    @Adds
    public String title() {
      return "title";
    }
  }

  @With(Titled.class)
  static class Marked extends Base implements Proto {
    String plain() {
      return "plain";
    }

    @After("plain")
    String advise(@Result String result) {
      return result + " advised";
    }

    @Override
    String name() {
      Supplier<String> beneath =
          new Supplier<>() {
            @Override
            public String get() {
              return _super();
            }
          };
      return beneath.get() + " own";
    }
  }

  static class Second implements Proto {}

  abstract static class Suffix extends Mixin<Marked> {
    private int calls;

    @Shadow
    abstract String name();

    public String plain() {
      return _super.plain() + " patched " + ++calls + " " + name();
    }
  }

  /** Prints what each feature gives. */
  static class Features {
    public static void main(String[] args) {
      Marked marked = new Marked();
      attempt(marked::plain);
      attempt(marked::name);
      attempt(() -> new Second()._state(AtomicInteger.class));
      attempt(() -> Prototypes.send(marked, "title"));
      attempt(
          () -> {
            try (Patch patch = Prototypes.reopen(Marked.class, Suffix.class)) {
              return marked.plain();
            }
          });
    }
  }

  static class AttachFirst {
    public static void main(String[] args) {
      attempt(
          () -> {
            Agent.attach();
            Agent.attach();
            return "attached";
          });
      Features.main(args);
    }
  }

  static class AttachLate {
    public static void main(String[] args) {
      Features.main(args);
      System.out.println(Suffix.class.getSimpleName());
      AttachFirst.main(args);
    }
  }

  static class Broken implements Proto {
    @Before("absent")
    void advise() {}
  }

  static class Forgetful {
    @Before("toString")
    void advise() {}
  }

  static class Mistakes {
    public static void main(String[] args) {
      attempt(Broken::new);
      attempt(Forgetful::new);
    }
  }

  static class PeekAtTheJdk {
    public static void main(String[] args) throws Exception {
      Prototypes.reopen(UUID.class, "version", call -> 9);
      System.out.println(new UUID(0, 0).version());
      System.out.println(Lookup.class.getDeclaredField("IMPL_LOOKUP").trySetAccessible());
      System.out.println(UUID.class.getDeclaredField("mostSigBits").trySetAccessible());
    }
  }
}
