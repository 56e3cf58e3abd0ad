package io.protoweave.bench.peers;

import groovy.lang.GroovyShell;
import io.protoweave.bench.calls.Calls;
import java.util.concurrent.TimeUnit;
import java.util.function.IntUnaryOperator;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.Warmup;

/** Groovy's {@code metaClass}, which only Groovy callers see. The original is looked up once. */
@Warmup(iterations = 8, time = 500, timeUnit = TimeUnit.MILLISECONDS)
public class GroovyMetaClass extends Calls {
  private static final String SCRIPT =
      """
      import io.protoweave.bench.calls.Calls
      @groovy.transform.CompileStatic
      class Shop {
        int unit = 7
        int price(int count) { count * unit }
        static void count() { Calls.counted++ }
      }
      class Caller implements java.util.function.IntUnaryOperator {
        Shop shop = new Shop()
        int applyAsInt(int count) { shop.price(count) }
      }
      final MetaMethod original = Shop.metaClass.getMetaMethod('price', int)
      Shop.metaClass.price = { int count -> Shop.count(); original.invoke(delegate, count) }
      new Caller()
      """;

  IntUnaryOperator caller = (IntUnaryOperator) new GroovyShell().evaluate(SCRIPT);

  @Setup
  public void check() {
    expect(14, 1, caller);
  }

  @Benchmark
  public int around() {
    return caller.applyAsInt(count);
  }
}
