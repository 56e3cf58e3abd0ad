package io.protoweave.internal.support;

import static java.lang.invoke.MethodType.methodType;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import java.lang.reflect.Array;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.objectweb.asm.Type;

class PrimitiveTypeTest {
  /** The JDK's reflection applies the same conversions when it stores a value in an array. */
  @ParameterizedTest
  @EnumSource(PrimitiveType.class)
  void aValueWidensExactlyWhereTheJdkWidensIt(PrimitiveType from) {
    Object value = Array.get(Array.newInstance(from.primitive(), 1), 0);
    for (PrimitiveType to : PrimitiveType.values()) {
      Object cell = Array.newInstance(to.primitive(), 1);
      boolean widens = catchThrowable(() -> Array.set(cell, 0, value)) == null;

      assertThat(from.widensTo(to)).as("%s to %s", from, to).isEqualTo(widens);
    }
  }

  @ParameterizedTest
  @EnumSource(PrimitiveType.class)
  void boxingAndUnboxingAgreeWithTheJdk(PrimitiveType each) {
    Type primitive = Type.getType(each.primitive());
    Type wrapper = Type.getType(methodType(each.primitive()).wrap().returnType());

    assertThat(Types.boxed(primitive)).isEqualTo(wrapper);
    assertThat(Types.unboxed(wrapper)).isEqualTo(primitive);
  }

  @Test
  void voidArraysAndOtherClassesAreNoPrimitives() {
    for (Class<?> type :
        List.of(void.class, Void.class, int[].class, Integer[].class, Number.class)) {
      assertThat(PrimitiveType.of(type)).isNull();
      assertThat(PrimitiveType.of(Type.getType(type))).isNull();
    }
  }
}
