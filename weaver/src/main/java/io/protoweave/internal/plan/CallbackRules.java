package io.protoweave.internal.plan;

import static org.objectweb.asm.Opcodes.ACC_ABSTRACT;
import static org.objectweb.asm.Opcodes.ACC_NATIVE;
import static org.objectweb.asm.Opcodes.ACC_STATIC;

import io.protoweave.internal.read.Api;
import io.protoweave.internal.read.MethodInfo;
import io.protoweave.internal.read.Problems;
import io.protoweave.internal.read.Types;
import java.util.ArrayList;
import java.util.List;

/** The shapes that {@code @Init} and {@code @Dispatch} methods must have. */
final class CallbackRules {
  private CallbackRules() {}

  static void check(MethodInfo method, Problems problems) {
    if (method.has(Api.INIT)
        && (!method.parameters().isEmpty()
            || method.is(ACC_STATIC | ACC_ABSTRACT | ACC_NATIVE)
            || method.has(Api.STATIC))) {
      problems.add(
          "An @Init method must be an instance method with a body and no parameters.",
          method.place(),
          "Write void " + method.name() + "() { .. }.");
    }
    if (method.has(Api.DISPATCH)
        && (!method.parameters().equals(List.of(Types.OBJECTS))
            || method.is(ACC_ABSTRACT | ACC_NATIVE))) {
      problems.add(
          "A @Dispatch method must take Object... and have a body.",
          method.place(),
          "Write " + method.name() + "(Object... args) { .. }; the body runs when nothing fits.");
    }
  }

  static List<MethodInfo> inits(List<MethodInfo> methods) {
    List<MethodInfo> inits = new ArrayList<>();
    for (MethodInfo method : methods) {
      if (method.has(Api.INIT)) {
        inits.add(method);
      }
    }
    return List.copyOf(inits);
  }
}
