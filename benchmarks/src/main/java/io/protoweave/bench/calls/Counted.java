package io.protoweave.bench.calls;

import io.protoweave.Mixin;
import io.protoweave.Prototypes;
import io.protoweave.bench.support.Jvms;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Threads;

/** The same mixin, applied through the api and as a named patch, whose calls are counted. */
public class Counted extends Calls {
  public static class Shop {
    int unit = 7;

    public int price(int count) {
      return count * unit;
    }
  }

  public static class Discount extends Mixin<Shop> {
    public int price(int count) {
      return _super.price(count) - 1;
    }
  }

  /** One patch for all threads. */
  @State(Scope.Benchmark)
  public static class Patched {
    @Param({"api", "named"})
    public String way = "";

    @Setup
    public void apply() throws IOException {
      expect(14, 0, new Shop()::price);
      if (way.equals("api")) {
        Prototypes.reopen(Shop.class, Discount.class);
      } else {
        String source =
            "public class Fix extends io.protoweave.Mixin<%s> { public int price(int count) { return _super.price(count) - 1; } }";
        Path file =
            Files.writeString(
                Path.of(Jvms.entry("classes")).resolveSibling("Fix.java"),
                source.formatted(Shop.class.getCanonicalName()));
        Jvms.output(
            Jvms.command(
                "java", "-jar", Jvms.ownAgent(), "apply", ProcessHandle.current().pid(), file));
      }
      expect(13, 0, new Shop()::price);
    }
  }

  Shop shop = new Shop();

  @Benchmark
  public int alone(Patched patched) {
    return shop.price(count);
  }

  @Benchmark
  @Threads(2)
  public int together(Patched patched) {
    return shop.price(count);
  }
}
