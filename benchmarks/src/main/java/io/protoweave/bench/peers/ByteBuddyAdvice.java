package io.protoweave.bench.peers;

import static net.bytebuddy.matcher.ElementMatchers.named;

import io.protoweave.bench.calls.Calls;
import net.bytebuddy.ByteBuddy;
import net.bytebuddy.asm.Advice;
import net.bytebuddy.dynamic.loading.ClassReloadingStrategy;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Setup;

/** Byte Buddy's {@code Advice}, which is copied into the method. */
public class ByteBuddyAdvice extends Calls {
  static class Shop {
    int unit = 7;

    int price(int count) {
      return count * unit;
    }
  }

  static final class Counting {
    private Counting() {}

    @Advice.OnMethodEnter
    static void enter() {
      counted++;
    }
  }

  Shop shop = new Shop();

  @Setup
  public void weave() {
    new ByteBuddy()
        .redefine(Shop.class)
        .visit(Advice.to(Counting.class).on(named("price")))
        .make()
        .load(Shop.class.getClassLoader(), ClassReloadingStrategy.fromInstalledAgent());
    expect(14, 1, shop::price);
  }

  @Benchmark
  public int before() {
    return shop.price(count);
  }
}
