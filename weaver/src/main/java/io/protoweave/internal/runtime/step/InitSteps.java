package io.protoweave.internal.runtime.step;

import static org.objectweb.asm.Opcodes.F_SAME;
import static org.objectweb.asm.Opcodes.IFEQ;

import io.protoweave.internal.protocol.SiteKind;
import io.protoweave.internal.protocol.StackType;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.runtime.jvm.ValueConversions;
import io.protoweave.internal.runtime.jvm.ValueFunction;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.emit.Conversions;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Label;
import org.objectweb.asm.Type;

/**
 * Generates the steps that run at the end of a constructor. Their arguments are those of an {@link
 * SiteKind#INIT} site: {@code (chained, self, chained call, the constructor's arguments)}. Each
 * step holds the one that runs after it, which is null for the last.
 */
public final class InitSteps {
  /** The object that is being constructed. */
  public static final Operand SELF = new Operand.Argument(1);

  private static final int CHAINED = 0;
  private static final Operand CHAINED_CALL = new Operand.Argument(2);
  private static final int FIRST_ARGUMENT = 3;

  private final StackType type;
  private final StepClass step;
  private final StepCode out;

  private InitSteps(StackType type, Class<?> home) {
    this.type = type;
    step = StepClass.wrapping(home, "Init", type);
    out = step.override(StackType.CALL);
  }

  /**
   * One call that a step makes.
   *
   * @param context the class whose copy of the api supplies the exceptions
   * @param source says where a value came from, in the error for a null that cannot be unboxed
   */
  public record InitCall(Callee callee, Class<?> context, String source) {}

  /**
   * Returns the first step. If another constructor has called this one, it only passes the chained
   * call and an array of the arguments to {@code recorder}, if there is one.
   */
  public static Object unlessChained(
      StackType type, @Nullable ValueFunction recorder, @Nullable Object next) {
    InitSteps steps = new InitSteps(type, Object.class);
    StepCode out = steps.out;
    Label outermost = new Label();
    out.pushArgument(CHAINED);
    out.code.visitJumpInsn(IFEQ, outermost);
    if (recorder != null) {
      steps.storeArgumentArray();
      out.push(new Operand.Applied(recorder, CHAINED_CALL, Operand.Input.LAYERS), Types.OBJECT);
      out.code.pop();
    }
    out.code.returnValue();
    steps.mark(outermost);
    return steps.endWith(next);
  }

  /** Returns a step that makes a call with the constructor's leading arguments. */
  public static Object calling(StackType type, InitCall call, @Nullable Object next) {
    InitSteps steps = new InitSteps(type, call.callee().home());
    steps.write(call, false);
    return steps.endWith(next);
  }

  /**
   * Returns a step that makes a call with the leading arguments of a {@code this(..)}. It gets
   * their array by passing the chained call to {@code finder}, and makes no call if that returns
   * null.
   */
  public static Object callingFromChain(
      StackType type, InitCall call, ValueFunction finder, @Nullable Object next) {
    InitSteps steps = new InitSteps(type, call.callee().home());
    StepCode out = steps.out;
    Label none = new Label();
    out.push(new Operand.Applied(finder, CHAINED_CALL), Types.OBJECT);
    out.code.dup();
    steps.storeArray();
    out.code.ifNull(none);
    steps.write(call, true);
    steps.mark(none);
    return steps.endWith(next);
  }

  private void write(InitCall call, boolean fromArray) {
    out.begin(call.callee());
    List<Type> taken = call.callee().parameters();
    for (int i = 0; i < taken.size(); i++) {
      Type given = fromArray ? pushElement(i) : out.pushArgument(FIRST_ARGUMENT + i);
      if (Types.isPrimitive(taken.get(i)) && !Types.isPrimitive(given)) {
        out.apply(
            ValueConversions.checked(
                MemberHandles.load(taken.get(i), null), call.context(), call.source()));
      }
      Conversions.convert(out.code, given, taken.get(i));
    }
    out.finish(call.callee());
    Conversions.convert(out.code, call.callee().result(), Type.VOID_TYPE);
  }

  private void storeArgumentArray() {
    int count = type.parameters().size() - FIRST_ARGUMENT;
    out.code.push(count);
    out.code.newArray(Types.OBJECT);
    for (int i = 0; i < count; i++) {
      out.code.dup();
      out.code.push(i);
      out.code.valueOf(out.pushArgument(FIRST_ARGUMENT + i));
      out.code.arrayStore(Types.OBJECT);
    }
    storeArray();
  }

  /**
   * An array of arguments is kept in the parameter {@code layers}, which these steps do not need.
   */
  private void storeArray() {
    out.code.storeArg(0);
  }

  private Type pushElement(int index) {
    out.push(Operand.Input.LAYERS, Types.OBJECTS);
    out.code.push(index);
    out.code.arrayLoad(Types.OBJECT);
    return Types.OBJECT;
  }

  private void mark(Label label) {
    out.code.mark(label);
    out.code.getDelegate().visitFrame(F_SAME, 0, null, 0, null);
  }

  private Object endWith(@Nullable Object next) {
    if (next != null) {
      out.pushStep(next);
      out.pushInputs();
      out.invoke(StackType.CALL, type.callDescriptor());
    }
    out.end();
    return step.define();
  }
}
