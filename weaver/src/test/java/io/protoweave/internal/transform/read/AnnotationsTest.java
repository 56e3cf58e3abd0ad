package io.protoweave.internal.transform.read;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.protoweave.Conflict;
import io.protoweave.Take;
import io.protoweave.WeaveException;
import io.protoweave.internal.protocol.ApiNames;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;
import org.objectweb.asm.AnnotationVisitor;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AnnotationNode;

class AnnotationsTest {
  private static final String CONFLICT = Type.getDescriptor(Conflict.class);

  private final AnnotationNode with = new AnnotationNode(ApiNames.WITH);

  private @Nullable Conflict onConflict() {
    return Annotations.of(List.of(with)).constant(ApiNames.WITH, "onConflict", Conflict.values());
  }

  @Test
  void anEnumConstantIsFoundByItsName() {
    assertThat(onConflict()).isNull();
    with.visitEnum("onConflict", CONFLICT, "KEEP");
    assertThat(onConflict()).isEqualTo(Conflict.KEEP);
  }

  @Test
  void aConstantOfANewerApiIsRefusedByName() {
    with.visitEnum("onConflict", CONFLICT, "RENAME");

    assertThatThrownBy(this::onConflict)
        .isInstanceOf(WeaveException.class)
        .hasMessageContainingAll("@With(onConflict = RENAME)", "at least as new as the api jar");
  }

  @Test
  void eachTakeIsReadWhateverTheOrderOfItsElements() {
    AnnotationVisitor takes = with.visitArray("take");
    AnnotationVisitor renamed = takes.visitAnnotation(null, Type.getDescriptor(Take.class));
    renamed.visit("as", "stroll");
    renamed.visit("method", "move");
    renamed.visit("from", Type.getObjectType("zoo/Walker"));
    AnnotationVisitor plain = takes.visitAnnotation(null, Type.getDescriptor(Take.class));
    plain.visit("from", Type.getObjectType("zoo/Swimmer"));
    plain.visit("method", "move");

    assertThat(Annotations.of(List.of(with)).takes())
        .containsExactly(
            new TakeDirective("zoo/Walker", "move", "stroll"),
            new TakeDirective("zoo/Swimmer", "move", ""));
  }
}
