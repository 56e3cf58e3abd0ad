package com.acme.interfaces;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.acme.support.Definer;
import com.acme.support.Trace;
import io.protoweave.AfterThrowing;
import io.protoweave.Interceptor;
import io.protoweave.Mixin;
import io.protoweave.Patch;
import io.protoweave.Prototypes;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Proxy;
import java.util.List;
import org.aopalliance.intercept.MethodInterceptor;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.aop.framework.ProxyFactory;

/** Layers on an interface's abstract method, and the proxies that implement it. */
class ProxiesIT {
  public interface Priced {
    long price(long count);

    void close(String reason);
  }

  public static class Shop implements Priced {
    Priced supplier;

    @Override
    public long price(long count) {
      return supplier == null ? 10 * count : supplier.price(count);
    }

    @Override
    public void close(String reason) {
      throw new IllegalStateException(reason);
    }
  }

  static class Surcharge extends Mixin<Priced> {
    public long price(long count) {
      return _super.price(count) + 1;
    }

    @AfterThrowing("close")
    void note(IllegalStateException failure) {
      Trace.add(failure.getMessage());
    }
  }

  private static <T> T proxy(Class<T> type, InvocationHandler handler) {
    return type.cast(Proxy.newProxyInstance(new Definer(), new Class<?>[] {type}, handler));
  }

  private static Priced spring(Priced target, boolean subclass, MethodInterceptor advice) {
    ProxyFactory factory = new ProxyFactory(target);
    factory.setProxyTargetClass(subclass);
    factory.addAdvice(advice);
    return (Priced) factory.getProxy();
  }

  @Test
  void aJdkProxyGetsTheLayerWhetherItsClassIsOlderOrNewer() {
    Priced older = proxy(Priced.class, (self, method, args) -> 5L);
    try (Patch patch = Prototypes.apply(Surcharge.class)) {
      Priced newer = proxy(Priced.class, (self, method, args) -> 7L);
      assertThat(newer.getClass()).isNotEqualTo(older.getClass());
      assertThat(newer.price(1)).isEqualTo(8);
      assertThat(older.price(1)).isEqualTo(6);
    }
    assertThat(older.price(1)).isEqualTo(5);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aCallThatASpringProxyPassesOnOrAnswersIsOneCall(boolean subclass) {
    Shop shop = new Shop();
    try (Patch patch = Prototypes.apply(Surcharge.class)) {
      Priced passing = spring(shop, subclass, call -> call.proceed());
      assertThat(Proxy.isProxyClass(passing.getClass())).isNotEqualTo(subclass);
      assertThat(passing.price(1000)).isEqualTo(10_001);
      assertThat(spring(passing, subclass, call -> call.proceed()).price(1)).isEqualTo(11);
      assertThat(spring(shop, subclass, call -> 3L).price(1)).isEqualTo(4);
      assertThat(Trace.of(() -> assertThatThrownBy(() -> passing.close("late")).hasMessage("late")))
          .containsExactly("late");
      assertThat(shop.price(1000)).isEqualTo(10_001);
    }
  }

  @Test
  void theCallsThatATargetMakesAndThoseWithOtherArgumentsCountAgain() {
    Shop shop = new Shop();
    shop.supplier = new Shop();
    try (Patch patch = Prototypes.apply(Surcharge.class)) {
      assertThat(proxy(Priced.class, (self, method, args) -> method.invoke(shop, args)).price(1))
          .isEqualTo(12);
      assertThat(proxy(Priced.class, (self, method, args) -> new Shop().price(2)).price(1))
          .isEqualTo(22);
    }
  }

  public interface Source<T> {
    Object get(T key);
  }

  public interface Texts extends Source<String> {
    @Override
    String get(String key);
  }

  public interface Lister {
    Iterable<String> all();
  }

  public interface ListLister extends Lister {
    @Override
    List<String> all();
  }

  @Test
  void eachDescriptorOfAProxysMethodRunsTheLayerOnce() {
    Interceptor noting =
        call -> {
          Trace.add(call.name());
          return call.proceed();
        };
    Texts texts = proxy(Texts.class, (self, method, args) -> "text");
    ListLister lister = proxy(ListLister.class, (self, method, args) -> List.of());
    Runnable calls =
        () -> {
          texts.get("");
          ((Source<String>) texts).get("");
          lister.all();
          ((Lister) lister).all();
        };
    for (List<Class<?>> types :
        List.<List<Class<?>>>of(
            List.of(Texts.class, ListLister.class), List.of(Source.class, Lister.class))) {
      try (Patch getting = Prototypes.reopen(types.get(0), "get", noting);
          Patch listing = Prototypes.reopen(types.get(1), "all", noting)) {
        assertThat(Trace.of(calls)).containsExactly("get", "get", "all", "all");
      }
    }
  }

  static class Noting extends Mixin<Lister> {
    public Iterable<String> all() {
      Trace.add("mixin");
      return _super.all();
    }
  }

  @Test
  void aMixinsMethodRunsOnceUnderEachDescriptorToo() {
    ListLister lister = proxy(ListLister.class, (self, method, args) -> List.of("a"));
    try (Patch patch = Prototypes.apply(Noting.class)) {
      assertThat(Trace.of(() -> Trace.add(lister.all()))).containsExactly("mixin", "[a]");
      assertThat(Trace.of(() -> Trace.add(((Lister) lister).all())))
          .containsExactly("mixin", "[a]");
    }
  }
}
