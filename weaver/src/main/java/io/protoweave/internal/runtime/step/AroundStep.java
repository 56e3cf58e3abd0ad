package io.protoweave.internal.runtime.step;

import static org.objectweb.asm.Opcodes.ACC_PUBLIC;

import io.protoweave.internal.protocol.ApiNames;
import io.protoweave.internal.protocol.StackType;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.emit.Conversions;
import java.lang.reflect.Method;
import java.util.List;
import org.objectweb.asm.Type;
import org.objectweb.asm.commons.GeneratorAdapter;

/**
 * Generates the step for around advice. Its class is also the {@code Invocation}: each call makes
 * one more object of it, which keeps the call's inputs in typed fields. The next step is a
 * constant, so the JIT can inline {@code proceed} and eliminate that object.
 */
final class AroundStep {
  private static final int SELF = 1;
  private static final int FIRST_ARGUMENT = 2;

  private final StackType type;
  private final AdviceCall call;
  private final Object next;
  private final StepClass step;
  private final List<Type> fields;

  AroundStep(StackType type, AdviceCall call, Object next) {
    this.type = type;
    this.call = call;
    this.next = next;
    step = StepClass.wrapping(call.callee().home(), "Invocation", type, ApiNames.INVOCATION);
    fields = type.inputs();
  }

  Object define() {
    for (int i = 0; i < fields.size(); i++) {
      step.field("f" + i, fields.get(i));
    }
    StepCode out = step.override(StackType.CALL);
    call.begin(out);
    newInvocation(out.code);
    call.finish(out);
    call.convertResult(out);
    out.end();

    addText("name", call.advice().slot().name());
    addText("toString", call.advice().slot().qualified());
    StepCode self = method("self", "()Ljava/lang/Object;");
    loadField(self.code, SELF);
    self.end();
    addMethod();
    addArgs();
    addProceed();
    addProceedWithArguments();
    return step.define();
  }

  private void newInvocation(GeneratorAdapter code) {
    step.construct(code);
    for (int i = 0; i < fields.size(); i++) {
      code.dup();
      code.loadArg(i);
      code.putField(step.type(), "f" + i, fields.get(i));
    }
  }

  private void addText(String name, String value) {
    StepCode out = method(name, "()Ljava/lang/String;");
    out.code.push(value);
    out.end();
  }

  private void addMethod() {
    StepCode out = method("method", "()Ljava/lang/reflect/Method;");
    loadField(out.code, SELF);
    out.apply(new ReflectedMethod(call.advice().slot(), call.context()));
    out.code.checkCast(Type.getType(Method.class));
    out.end();
  }

  private void addArgs() {
    StepCode out = method("args", "()[Ljava/lang/Object;");
    out.code.push(fields.size() - FIRST_ARGUMENT);
    out.code.newArray(Types.OBJECT);
    for (int i = FIRST_ARGUMENT; i < fields.size(); i++) {
      out.code.dup();
      out.code.push(i - FIRST_ARGUMENT);
      loadField(out.code, i);
      out.code.valueOf(fields.get(i));
      out.code.arrayStore(Types.OBJECT);
    }
    out.end();
  }

  private void addProceed() {
    StepCode out = method("proceed", "()Ljava/lang/Object;");
    out.pushStep(next);
    for (int i = 0; i < fields.size(); i++) {
      loadField(out.code, i);
    }
    callNext(out);
  }

  private void addProceedWithArguments() {
    StepCode out = method("proceed", ApiNames.SUPER_DESCRIPTOR);
    out.code.loadArg(0);
    out.apply(new ProceedArguments(call.advice().slot(), call.context()));
    out.code.checkCast(Types.OBJECTS);
    out.code.storeArg(0);
    out.pushStep(next);
    for (int i = 0; i < fields.size(); i++) {
      if (i < FIRST_ARGUMENT) {
        loadField(out.code, i);
      } else {
        out.code.loadArg(0);
        out.code.push(i - FIRST_ARGUMENT);
        out.code.arrayLoad(Types.OBJECT);
        Conversions.convert(out.code, Types.OBJECT, fields.get(i));
      }
    }
    callNext(out);
  }

  private void callNext(StepCode out) {
    out.invoke(StackType.CALL, type.callDescriptor());
    out.code.valueOf(type.result());
    out.end();
  }

  private StepCode method(String name, String descriptor) {
    return new StepCode(step, type, step.method(ACC_PUBLIC, name, descriptor), 0);
  }

  private void loadField(GeneratorAdapter code, int index) {
    code.loadThis();
    code.getField(step.type(), "f" + index, fields.get(index));
  }
}
