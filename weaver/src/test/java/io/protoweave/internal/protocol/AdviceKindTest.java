package io.protoweave.internal.protocol;

import static org.assertj.core.api.Assertions.assertThat;

import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.reflect.Method;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.objectweb.asm.Type;

/** The weaver finds advice by the names in {@link AdviceKind}, which the compiler cannot check. */
class AdviceKindTest {
  @ParameterizedTest
  @EnumSource(AdviceKind.class)
  void eachKindNamesAnAnnotationThatTheWeaverCanRead(AdviceKind kind) throws Exception {
    Class<?> annotation = Class.forName(Type.getType(kind.descriptor()).getClassName());
    assertThat(annotation.getAnnotation(Retention.class))
        .extracting(Retention::value)
        .isEqualTo(RetentionPolicy.RUNTIME);
    assertThat(annotation.getDeclaredMethods())
        .extracting(Method::getName)
        .contains("value", "optional");
  }
}
