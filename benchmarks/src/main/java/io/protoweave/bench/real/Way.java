package io.protoweave.bench.real;

import static net.bytebuddy.matcher.ElementMatchers.isAbstract;
import static net.bytebuddy.matcher.ElementMatchers.isMethod;
import static net.bytebuddy.matcher.ElementMatchers.isPrivate;
import static net.bytebuddy.matcher.ElementMatchers.isStatic;
import static net.bytebuddy.matcher.ElementMatchers.isSynthetic;
import static net.bytebuddy.matcher.ElementMatchers.namedOneOf;
import static net.bytebuddy.matcher.ElementMatchers.not;
import static org.objectweb.asm.Opcodes.ACC_SUPER;
import static org.objectweb.asm.Opcodes.ALOAD;
import static org.objectweb.asm.Opcodes.INVOKESPECIAL;
import static org.objectweb.asm.Opcodes.RETURN;
import static org.objectweb.asm.Opcodes.V17;

import io.protoweave.Before;
import io.protoweave.Interceptor;
import io.protoweave.Mixin;
import io.protoweave.Prototypes;
import io.protoweave.Reopens;
import java.lang.invoke.MethodHandles;
import java.util.List;
import net.bytebuddy.agent.ByteBuddyAgent;
import net.bytebuddy.agent.builder.AgentBuilder;
import net.bytebuddy.asm.Advice;
import org.objectweb.asm.AnnotationVisitor;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Type;

/** A way to count each call of the non-private instance methods of loaded classes. */
enum Way {
  PLAIN {
    @Override
    void apply(List<Class<?>> classes) {}
  },

  /** Byte Buddy's {@code Advice}, inlined, with one batch of retransformation. */
  BYTE_BUDDY {
    @Override
    void apply(List<Class<?>> classes) {
      new AgentBuilder.Default()
          .disableClassFormatChanges()
          .with(AgentBuilder.RedefinitionStrategy.RETRANSFORMATION)
          .with(AgentBuilder.TypeStrategy.Default.DECORATE)
          .type(namedOneOf(classes.stream().map(Class::getName).toArray(String[]::new)))
          .transform(
              (builder, type, loader, module, domain) ->
                  builder.visit(
                      Advice.to(CountingAdvice.class)
                          .on(
                              isMethod()
                                  .and(
                                      not(
                                          isPrivate()
                                              .or(isStatic())
                                              .or(isAbstract())
                                              .or(isSynthetic()))))))
          .installOn(ByteBuddyAgent.getInstrumentation());
    }
  },

  /** One patch, of a mixin for each class. The time includes making and loading those mixins. */
  BEFORE {
    @Override
    @SuppressWarnings("unchecked")
    void apply(List<Class<?>> classes) throws IllegalAccessException {
      Class<?>[] mixins = new Class<?>[classes.size()];
      for (int i = 0; i < mixins.length; i++) {
        mixins[i] = MethodHandles.lookup().defineClass(mixinFor(classes.get(i), i));
      }
      Prototypes.apply((Class<? extends Mixin<?>>[]) mixins);
    }
  },

  /** The same advice, as a patch of its own on each class. */
  BEFORE_EACH {
    @Override
    void apply(List<Class<?>> classes) {
      classes.forEach(type -> Prototypes.reopen(type, Counting.class));
    }
  },

  LAMBDA {
    @Override
    void apply(List<Class<?>> classes) {
      Interceptor counting =
          call -> {
            RealWork.calls++;
            return call.proceed();
          };
      classes.forEach(type -> Prototypes.reopen(type, "*", counting));
    }
  };

  abstract void apply(List<Class<?>> classes) throws Exception;

  static class Counting extends Mixin<Object> {
    @Before("*")
    void count() {
      RealWork.calls++;
    }
  }

  /** What Byte Buddy copies into each method. */
  static final class CountingAdvice {
    private CountingAdvice() {}

    @Advice.OnMethodEnter
    static void count() {
      RealWork.calls++;
    }
  }

  /** Writes {@code @Reopens("the target") class Counting7 extends Counting {}}. */
  private static byte[] mixinFor(Class<?> target, int number) {
    String parent = Type.getInternalName(Counting.class);
    ClassWriter mixin = new ClassWriter(0);
    mixin.visit(V17, ACC_SUPER, parent.replace("Way$", "") + number, null, parent, null);
    AnnotationVisitor reopens = mixin.visitAnnotation(Type.getDescriptor(Reopens.class), true);
    reopens.visit("value", target.getName());
    reopens.visitEnd();
    MethodVisitor constructor = mixin.visitMethod(0, "<init>", "()V", null, null);
    constructor.visitVarInsn(ALOAD, 0);
    constructor.visitMethodInsn(INVOKESPECIAL, parent, "<init>", "()V", false);
    constructor.visitInsn(RETURN);
    constructor.visitMaxs(1, 1);
    return mixin.toByteArray();
  }
}
