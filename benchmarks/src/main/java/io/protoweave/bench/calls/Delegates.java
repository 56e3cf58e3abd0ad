package io.protoweave.bench.calls;

import io.protoweave.Delegating;
import io.protoweave.Prototypes;
import java.util.List;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Setup;

/** Reading a field through prototypes. */
public class Delegates extends Calls {
  static class Plain {
    private int timeout = 30;
    private long limit = 5;
    private String host = "main";

    int timeout() {
      return timeout;
    }

    String host() {
      return limit > 0 ? host : "";
    }
  }

  static class Settings implements Delegating {
    private int timeout = 30;
    private long limit = 5;
    private String host = "main";

    int timeout() {
      return timeout;
    }

    String host() {
      return limit > 0 ? host : "";
    }
  }

  Plain plain = new Plain();
  Settings alone = new Settings();
  Settings child = Prototypes.derive(alone);
  Settings deep = child;

  @Setup
  public void check() {
    for (int i = 1; i < 10; i++) {
      deep = Prototypes.derive(deep);
    }
    alone.timeout = 7;
    List.of(child, deep).forEach(each -> expect(14, 0, factor -> factor * each.timeout()));
  }

  @Benchmark
  public int readPlain() {
    return plain.timeout();
  }

  @Benchmark
  public int readAlone() {
    return alone.timeout();
  }

  @Benchmark
  public int readThrough() {
    return child.timeout();
  }

  @Benchmark
  public int readDeep() {
    return deep.timeout();
  }

  @Benchmark
  public Object construct() {
    return new Plain();
  }
}
