package io.protoweave.bench.programs;

import java.lang.instrument.ClassFileTransformer;
import java.lang.instrument.Instrumentation;
import org.jspecify.annotations.Nullable;

/** An agent whose transformer does nothing. */
public final class IdleAgent implements ClassFileTransformer {
  static @Nullable Instrumentation instrumentation;

  public static void premain(@Nullable String options, Instrumentation given) {
    instrumentation = given;
    given.addTransformer(new IdleAgent(), true);
  }
}
