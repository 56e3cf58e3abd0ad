package io.protoweave.bench.peers;

import io.protoweave.bench.calls.Calls;
import java.util.List;
import org.aspectj.lang.ProceedingJoinPoint;
import org.aspectj.lang.annotation.Around;
import org.aspectj.lang.annotation.Aspect;
import org.aspectj.lang.annotation.Before;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Setup;

/** AspectJ at load time. The aspects are woven too, which lets it inline around advice. */
public class AspectjWeaving extends Calls {
  /** One method for each kind of advice; {@code CodeStyle.aj} has that on the last. */
  public static class Shop {
    int unit = 7;

    int before(int count) {
      return count * unit;
    }

    int annotationStyle(int count) {
      return count * unit;
    }

    int codeStyle(int count) {
      return count * unit;
    }
  }

  /** The advice in annotation style. */
  @Aspect
  public static class AnnotationStyle {
    @Before("execution(int *..AspectjWeaving.Shop.before(int))")
    public void count() {
      Calls.counted++;
    }

    @Around("execution(int *..AspectjWeaving.Shop.annotationStyle(int))")
    public Object proceed(ProceedingJoinPoint call) throws Throwable {
      Calls.counted++;
      return call.proceed();
    }
  }

  static {
    // Around advice is inlined only where its aspect has been woven before the target.
    for (String aspect : List.of("CodeStyle", "AspectjWeaving$AnnotationStyle")) {
      try {
        Class.forName(AspectjWeaving.class.getPackageName() + "." + aspect);
      } catch (ClassNotFoundException e) {
        throw new IllegalStateException(e);
      }
    }
  }

  Shop shop = new Shop();

  @Setup
  public void check() {
    expect(14, 1, shop::before);
    expect(14, 1, shop::annotationStyle);
    expect(14, 1, shop::codeStyle);
  }

  @Benchmark
  public int before() {
    return shop.before(count);
  }

  @Benchmark
  public int annotationStyle() {
    return shop.annotationStyle(count);
  }

  @Benchmark
  public int codeStyle() {
    return shop.codeStyle(count);
  }
}
