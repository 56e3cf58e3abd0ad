package io.protoweave.internal.runtime.step;

import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.runtime.jvm.ValueConversions;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.emit.Conversions;
import io.protoweave.internal.transform.plan.Advice;
import java.util.List;
import org.objectweb.asm.Type;

/**
 * One piece of advice on one method, as a step calls it.
 *
 * @param context the class of the layer, whose copy of the api supplies the exceptions
 */
public record AdviceCall(Advice advice, Callee callee, Class<?> context) {
  /** Writes the call of advice that takes no value of its own. */
  void write(StepCode out) {
    begin(out);
    finish(out);
  }

  /**
   * Starts the call. The advice takes the leading arguments last. Before them it may take a value
   * of its own, the result, the exception or the {@code Invocation}, which the caller pushes before
   * {@link #finish}.
   */
  void begin(StepCode out) {
    out.begin(callee);
  }

  void finish(StepCode out) {
    List<Type> taken = callee.parameters();
    int skipped = taken.size() - advice.leading();
    for (int i = 0; i < advice.leading(); i++) {
      convertInput(out, out.pushArgument(i), taken.get(skipped + i));
    }
    out.finish(callee);
  }

  /**
   * Advice may take an {@code int} where the method has an {@code Integer}. A null then fails with
   * an error that names the advice, rather than with a bare {@code NullPointerException}.
   */
  void convertInput(StepCode out, Type given, Type taken) {
    if (Types.isPrimitive(taken) && !Types.isPrimitive(given)) {
      String source = "a call of " + advice.slot().qualified() + ", for " + advice.place();
      out.apply(ValueConversions.checked(MemberHandles.load(taken, null), context, source));
    }
    Conversions.convert(out.code, given, taken);
  }

  /**
   * Converts what the advice has returned to the method's result, or fails and names the advice.
   */
  void convertResult(StepCode out) {
    Type returned = callee.result();
    Type wanted = advice.slot().type().getReturnType();
    if (!(returned.equals(wanted) || Types.isVoid(wanted) || wanted.equals(Types.OBJECT))) {
      Class<?> result = MemberHandles.load(wanted, advice.slot().pool().loader());
      out.code.valueOf(returned);
      out.apply(ValueConversions.checked(result, context, advice.place()));
      returned = Types.OBJECT;
    }
    Conversions.convert(out.code, returned, Types.erased(wanted));
  }
}
