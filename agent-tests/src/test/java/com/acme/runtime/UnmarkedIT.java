package com.acme.runtime;

import static com.acme.support.Refusals.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.Garbage;
import com.acme.support.Javac;
import io.protoweave.Invocation;
import io.protoweave.Mixin;
import io.protoweave.Patch;
import io.protoweave.Prototypes;
import io.protoweave.Shadow;
import io.protoweave.Static;
import java.lang.ref.WeakReference;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.time.LocalDate;
import java.util.HashMap;
import java.util.List;
import java.util.UUID;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Classes that know nothing of the api take the same layers as marked ones. */
class UnmarkedIT {
  static class Account {
    private static int opened;
    private long balance = 10;

    private long fee() {
      return 1;
    }

    final long available() {
      return balance - fee();
    }

    static int open() {
      return ++opened;
    }
  }

  static class Savings extends Account {}

  static class Generous extends Mixin<Account> {
    @Shadow long balance;
    private int asked;

    public long fee() {
      return - ++asked;
    }

    public long available() {
      return _super.available() + balance * 100;
    }

    @Override
    public String toString() {
      return "asked " + asked + " " + _super.toString().startsWith("com.acme");
    }
  }

  @Test
  void privateFinalAndInheritedMethodsShadowsAndStateWork() {
    Account account = new Savings();
    try (Patch patch = Prototypes.reopen(Account.class, Generous.class)) {
      assertThat(List.of(account.available(), account.available(), new Account().available()))
          .containsExactly(1011L, 1012L, 1011L);
      assertThat(account).hasToString("asked 2 true");
      assertThat(new Object().toString()).startsWith("java.lang.Object@");
    }
    assertThat(account.available()).isEqualTo(9);
  }

  @Test
  void oneObjectTakesALayerAndDiesWithIt() {
    Account account = new Account();
    Patch patch = Prototypes.mixin(account, Generous.class);
    assertThat(List.of(account.available(), new Account().available())).containsExactly(1011L, 9L);
    WeakReference<Account> reference = new WeakReference<>(account);
    account = null;
    assertThat(Garbage.isCollected(reference)).isTrue();
    patch.close();
  }

  @Test
  void aStaticMethodTakesALayer() {
    try (Patch patch = Prototypes.reopen(Account.class, "open", call -> -(int) call.proceed())) {
      assertThat(Account.open()).isEqualTo(-Account.opened);
    }
  }

  static class Yesterday extends Mixin<LocalDate> {
    @Static
    public LocalDate now() {
      LocalDate today = _super.now();
      return today.minusYears(100);
    }
  }

  @Test
  void jdkClassesTakeLayers() {
    UUID fixed = new UUID(1, 2);
    try (Patch id = Prototypes.reopen(UUID.class, "randomUUID", call -> fixed);
        Patch date = Prototypes.apply(Yesterday.class)) {
      assertThat(UUID.randomUUID()).isEqualTo(fixed);
      assertThat(LocalDate.now().getYear()).isLessThan(2000);
    }
    assertThat(UUID.randomUUID()).isNotEqualTo(fixed);
    assertThat(LocalDate.now().getYear()).isGreaterThan(2000);
  }

  @Test
  void whatCannotTakeALayerIsRefusedByName() {
    assertRefused(
        () -> Prototypes.reopen(Account.class, "hashCode", Invocation::proceed),
        "Object.hashCode() is native",
        "implement Proto");
    assertRefused(
        () -> Prototypes.reopen(Math.class, "sqrt", Invocation::proceed),
        "Math.sqrt(double) is an intrinsic");
    assertRefused(
        () -> Prototypes.reopen(HashMap.class, "get", Invocation::proceed),
        "HashMap.get(Object)",
        "runs on java.util.HashMap");
    Runnable lambda = () -> {};
    assertRefused(() -> Prototypes.mixin(lambda, "run", Invocation::proceed), "lambda");
  }

  @Test
  void aLoaderThatTakesItsOwnClassesFirstIsPlannedFromThem(@TempDir Path folder) throws Exception {
    Path inner =
        Javac.compile(
            folder.resolve("inner"),
            "public class Twin { public String fresh() { return \"fresh\"; } }");
    try (URLClassLoader parent =
            Javac.loader(Javac.compile(folder.resolve("outer"), "public class Twin {}"));
        URLClassLoader child =
            new URLClassLoader(new URL[] {inner.toUri().toURL()}, parent) {
              @Override
              public Class<?> loadClass(String name) throws ClassNotFoundException {
                return name.equals("Twin") ? findClass(name) : super.loadClass(name);
              }
            }) {
      Object twin = child.loadClass("Twin").getConstructor().newInstance();
      try (Patch patch = Prototypes.mixin(twin, "fresh", call -> call.proceed() + "!")) {
        assertThat(Prototypes.<String>send(twin, "fresh")).isEqualTo("fresh!");
      }
    }
  }
}
