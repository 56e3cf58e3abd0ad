package com.acme.runtime;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import com.acme.support.Javac;
import io.protoweave.Invocation;
import io.protoweave.Patch;
import io.protoweave.Prototypes;
import java.lang.invoke.MethodHandles;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.AbstractList;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.function.Function;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The body of an unmarked class must not notice that a layer has called it. */
class BodyIT {
  static class Parent extends AbstractList<String> {
    @Override
    public String get(int index) {
      return "parent";
    }

    @Override
    public int size() {
      return 1;
    }
  }

  static class Vault extends Parent {
    private static int opened;
    private long balance = 5;

    private static final class Key {
      private final String cut;

      private Key(String cut) {
        this.cut = cut;
      }
    }

    @Override
    public String get(int index) {
      Function<String, Key> maker = Key::new;
      Supplier<String> lambda = () -> secret() + balance++;
      modCount++;
      opened++;
      return super.get(index)
          + new Key(index > 0 ? "a" : "b").cut
          + maker.apply("c").cut
          + lambda.get()
          + balance
          + modCount;
    }

    private String secret() {
      return "s";
    }

    synchronized boolean locked() {
      return Thread.holdsLock(this);
    }

    static synchronized boolean classLocked() {
      return Thread.holdsLock(Vault.class);
    }

    Object reflect() throws ReflectiveOperationException {
      return MethodHandles.lookup().lookupClass().getSimpleName()
          + Vault.class.getDeclaredField("balance").get(this);
    }

    void fail() {
      throw new IllegalStateException();
    }
  }

  @Test
  void itKeepsItsPrivateProtectedAndSuperAccess() throws Exception {
    String plain = new Vault().get(1) + new Vault().reflect();
    try (Patch patch = Prototypes.reopen(Vault.class, "*", Invocation::proceed)) {
      assertThat(new Vault().get(1) + new Vault().reflect())
          .isEqualTo(plain)
          .isEqualTo("parentacs561Vault5");
    }
  }

  @Test
  void itHoldsItsLockWhereverItIsCalledFrom() throws Throwable {
    List<Invocation> calls = new ArrayList<>();
    try (Patch one = Prototypes.reopen(Vault.class, "locked", calls::add);
        Patch two = Prototypes.reopen(Vault.class, "classLocked", calls::add)) {
      new Vault().locked();
      Vault.classLocked();
    }
    assertThat(List.of(calls.get(0).proceed(), calls.get(1).proceed())).containsExactly(true, true);
  }

  @Test
  void itShowsWithItsOwnClassFileAndLine() {
    StackTraceElement plain = catchThrowable(new Vault()::fail).getStackTrace()[0];
    try (Patch patch = Prototypes.reopen(Vault.class, "fail", Invocation::proceed)) {
      assertThat(catchThrowable(new Vault()::fail).getStackTrace()[0])
          .hasToString(Vault.class.getName() + ".fail(BodyIT.java:" + plain.getLineNumber() + ")");
    }
  }

  @Test
  void codeThatCopesWithAnAbsentLibraryStillDoes(@TempDir Path folder) throws Exception {
    String source =
        """
        public class Optional implements java.util.concurrent.Callable<Object> {
          private Metrics metrics;
          private static class Hidden { private Hidden() {} }
          private void report(Metrics to) {}
          public Object call() throws Exception {
            String seen = metrics == null ? "none " : metrics.toString();
            report(metrics);
            try { Metrics.start(); } catch (NoClassDefFoundError e) { seen += "fallback "; }
            return seen + Hidden.class.newInstance().getClass().getName();
          }
        }
        class Metrics { static void start() {} }
        """;
    Path classes = Javac.compile(folder.resolve("classes"), source);
    Files.delete(classes.resolve("Metrics.class"));
    try (URLClassLoader loader = Javac.loader(classes)) {
      Callable<?> object =
          (Callable<?>) loader.loadClass("Optional").getConstructor().newInstance();
      try (Patch patch = Prototypes.mixin(object, "call", call -> call.proceed() + "!")) {
        assertThat(object.call()).isEqualTo("none fallback Optional$Hidden!");
      }
    }
  }
}
