package io.protoweave.internal.runtime.step;

import io.protoweave.internal.runtime.jvm.ArgumentOrder;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.support.Types;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.objectweb.asm.Type;

/**
 * Turns a {@link Callee} into a method handle, where a step would turn it into bytecode. A linker
 * thus describes a call once, for a call site and for a table site alike.
 */
public final class CalleeHandles {
  private CalleeHandles() {}

  /**
   * Returns an erased handle that takes {@code prefix} objects and then the callee's own values.
   * Each {@link Operand.Argument} stands for one of those objects. The callee must not use the
   * inputs of a step.
   */
  public static MethodHandle of(Callee callee, int prefix) {
    List<Operand> operands = new ArrayList<>(callee.leading());
    List<Type> inputs = new ArrayList<>(Collections.nCopies(prefix, Types.OBJECT));
    for (Type parameter : callee.parameters()) {
      operands.add(new Operand.Argument(inputs.size()));
      inputs.add(Types.erased(parameter));
    }
    MethodType type = MemberHandles.typeOf(Types.descriptor(Type.VOID_TYPE, inputs), null);
    operands.addAll(callee.trailing());
    // Only the trusted lookup may write a final field, and only a class's own may skip overrides.
    MethodHandle member =
        MemberHandles.resolve(
            callee.isField() ? Jvm.trusted() : Jvm.in(callee.home()),
            callee.owner(),
            callee.opcode(),
            callee.name(),
            callee.descriptor());
    return feed(MemberHandles.erase(member), operands, type);
  }

  /** Supplies each parameter of {@code target} from its operand. */
  private static MethodHandle feed(MethodHandle target, List<Operand> operands, MethodType type) {
    MethodHandle call = target;
    List<Operand> open = new ArrayList<>(operands);
    // open has one operand for each parameter of call. The loop ends with only arguments in it.
    int at = 0;
    while (at < open.size()) {
      Operand operand = open.get(at);
      if (operand instanceof Operand.Constant constant) {
        call = MethodHandles.insertArguments(call, at, new Object[] {constant.value()});
        open.remove(at);
      } else if (operand instanceof Operand.Applied applied) {
        call = MethodHandles.collectArguments(call, at, applied.function().takingTwo());
        open.set(at, applied.first());
        open.add(at + 1, applied.second());
      } else {
        at++;
      }
    }
    int[] positions = new int[open.size()];
    for (int i = 0; i < positions.length; i++) {
      positions[i] = ((Operand.Argument) open.get(i)).index();
    }
    return ArgumentOrder.pick(call, type, positions);
  }
}
