package io.protoweave.internal.runtime.step;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.F_NEW;
import static org.objectweb.asm.Opcodes.INVOKEINTERFACE;
import static org.objectweb.asm.Opcodes.INVOKEVIRTUAL;

import io.protoweave.internal.protocol.StackType;
import io.protoweave.internal.runtime.stack.CallCounter;
import io.protoweave.internal.runtime.stack.LayerType;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Label;
import org.objectweb.asm.Type;
import org.objectweb.asm.commons.GeneratorAdapter;

/**
 * Generates the steps through which a named patch's code is called, so that its {@link CallCounter}
 * sees each call and exception.
 */
public final class CountingSteps {
  private static final Type RUNNABLE = Type.getType(Runnable.class);
  private static final Type CONSUMER = Type.getType(Consumer.class);

  private CountingSteps() {}

  /**
   * Returns a call that does what {@code callee} does, and is counted if the layer has a counter.
   */
  public static Callee counted(LayerType layer, Callee callee) {
    CallCounter counter = layer.counter();
    if (counter == null) {
      return callee;
    }
    StackType type = StackType.of(callee.result(), callee.inputs());
    Callee bare =
        new Callee(
            callee.home(),
            callee.owner(),
            callee.opcode(),
            callee.name(),
            callee.descriptor(),
            List.of(),
            List.of());
    Object step = guarded(callee.home(), type, counter, counter::threw, out -> out.forwardTo(bare));
    List<Operand> leading =
        new ArrayList<>(List.of(new Operand.Constant(step), Operand.NULL, Operand.NULL));
    leading.addAll(callee.leading());
    return new Callee(
        callee.home(),
        requireNonNull(step.getClass().getSuperclass()),
        INVOKEVIRTUAL,
        StackType.CALL,
        type.callDescriptor(),
        leading,
        callee.trailing());
  }

  /**
   * Returns a step that runs the stack beneath a layer, and tells the layer's counter which
   * exceptions come from there.
   */
  public static Object beneath(LayerType layer, StackType type, Object stack) {
    CallCounter counter = layer.counter();
    if (counter == null) {
      return stack;
    }
    return guarded(
        Object.class,
        type,
        null,
        counter::passed,
        out -> {
          out.pushStep(stack);
          out.pushInputs();
          out.invoke(StackType.CALL, type.callDescriptor());
        });
  }

  private static Object guarded(
      Class<?> home,
      StackType type,
      @Nullable Runnable atEntry,
      Consumer<Throwable> handler,
      Consumer<StepCode> call) {
    StepClass step = StepClass.wrapping(home, "Count", type);
    StepCode out = step.override(StackType.CALL);
    GeneratorAdapter code = out.code;
    Label start = new Label();
    Label end = new Label();
    code.visitTryCatchBlock(start, end, end, null);
    if (atEntry != null) {
      step.push(code, atEntry, RUNNABLE);
      code.visitMethodInsn(INVOKEINTERFACE, RUNNABLE.getInternalName(), "run", "()V", true);
    }
    code.mark(start);
    call.accept(out);
    code.returnValue();
    code.mark(end);
    code.visitFrame(F_NEW, 0, new Object[0], 1, new Object[] {"java/lang/Throwable"});
    code.dup();
    step.push(code, handler, CONSUMER);
    code.swap();
    code.visitMethodInsn(
        INVOKEINTERFACE, CONSUMER.getInternalName(), "accept", "(Ljava/lang/Object;)V", true);
    code.throwException();
    code.endMethod();
    return step.define();
  }
}
