package io.protoweave.internal.transform.emit;

import static io.protoweave.internal.transform.emit.EmittedClass.calls;
import static io.protoweave.internal.transform.emit.EmittedClass.edit;
import static io.protoweave.internal.transform.emit.EmittedClass.instructions;
import static io.protoweave.internal.transform.emit.EmittedClass.opcodes;
import static io.protoweave.internal.transform.emit.EmittedClass.sites;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.objectweb.asm.Opcodes.ACONST_NULL;
import static org.objectweb.asm.Opcodes.DCONST_1;
import static org.objectweb.asm.Opcodes.GOTO;
import static org.objectweb.asm.Opcodes.ICONST_1;
import static org.objectweb.asm.Opcodes.IDIV;
import static org.objectweb.asm.Opcodes.INVOKEDYNAMIC;
import static org.objectweb.asm.Opcodes.INVOKEVIRTUAL;
import static org.objectweb.asm.Opcodes.IRETURN;
import static org.objectweb.asm.Opcodes.ISTORE;
import static org.objectweb.asm.Opcodes.RETURN;
import static org.objectweb.asm.Opcodes.V1_5;

import io.protoweave.internal.protocol.AdviceKind;
import io.protoweave.internal.protocol.HookForm;
import io.protoweave.internal.protocol.StackType;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FrameNode;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.InvokeDynamicInsnNode;
import org.objectweb.asm.tree.JumpInsnNode;
import org.objectweb.asm.tree.LabelNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.TryCatchBlockNode;
import org.objectweb.asm.tree.VarInsnNode;

/** The hooks that patches put into loaded classes. */
class HookEmitterTest {
  static class Parent {
    String name() {
      return "parent";
    }
  }

  /** Its methods start and end in the ways that a hook's stack map frames must allow for. */
  abstract static class Target extends Parent {
    int startsWithALoop(int count) {
      do {
        count /= 2;
      } while (count > 10);
      return count;
    }

    static double wide(long first, double second, Thread[] third) {
      return first > 0 ? second : third.length;
    }

    synchronized void startsWithATry(Runnable task) {
      try {
        task.run();
      } finally {
        notifyAll();
      }
    }

    Object startsWithNew(boolean choice) {
      return new StringBuilder(choice ? "a" : "b");
    }

    long reassignsParameters(int count, long wide, String text) {
      count++;
      wide = text == null ? wide : -wide;
      text = "other";
      if (count > 1) {
        return wide;
      }
      return text.length();
    }

    double returnsInsideATry(int count) {
      try {
        if (count > 0) {
          return 1.0;
        }
        return 2 / count;
      } catch (ArithmeticException e) {
        return -1;
      }
    }

    int overwritesThis(int count) {
      return count;
    }

    long leavesOperands(int count) {
      return count;
    }

    int dropsParameters(int count) {
      return 0;
    }

    @Override
    String name() {
      return super.name() + super.hashCode();
    }

    abstract void bodiless();
  }

  private static String key(ClassNode node, String name) {
    return name
        + node.methods.stream()
            .filter(method -> method.name.equals(name))
            .findFirst()
            .orElseThrow()
            .desc;
  }

  /** Gives some of the target's methods code that javac does not write. */
  private static void roughen(ClassNode node) {
    Bytecode.findBody(node, "overwritesThis(I)I")
        .instructions
        .insert(Bytecode.of(new InsnNode(ICONST_1), new VarInsnNode(ISTORE, 0)));
    Bytecode.findBody(node, "leavesOperands(I)J")
        .instructions
        .insert(Bytecode.of(new InsnNode(DCONST_1), new InsnNode(ACONST_NULL)));
    LabelNode next = new LabelNode();
    Bytecode.findBody(node, "dropsParameters(I)I")
        .instructions
        .insert(Bytecode.of(new JumpInsnNode(GOTO, next), next, FrameEditor.of(List.of())));

    // The compiler ends a try range just before each return.
    MethodNode trying = Bytecode.findBody(node, "returnsInsideATry(I)D");
    TryCatchBlockNode first = trying.tryCatchBlocks.get(0);
    first.end = first.handler;
    trying.tryCatchBlocks = new ArrayList<>(List.of(first));
  }

  private static EmittedClass hooked(String name, HookForm form) {
    return edit(
        Target.class,
        node -> {
          roughen(node);
          assertThat(HookEmitter.hook(node, key(node, name), form, true)).isTrue();
        });
  }

  /** Returns every form that the layers of a method can add up to. */
  private static Set<HookForm> forms() {
    Set<HookForm> forms = new LinkedHashSet<>(List.of(HookForm.NOTHING));
    for (HookForm needed :
        List.of(
            HookForm.of(AdviceKind.BEFORE, 0),
            HookForm.of(AdviceKind.BEFORE, 2),
            HookForm.of(AdviceKind.AFTER, 0),
            HookForm.of(AdviceKind.AFTER, 1),
            HookForm.of(AdviceKind.AFTER, 3),
            HookForm.WRAPPING,
            HookForm.BY_RECEIVER)) {
      List.copyOf(forms).forEach(form -> forms.add(form.and(needed)));
    }
    return forms;
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "startsWithALoop",
        "wide",
        "startsWithATry",
        "startsWithNew",
        "reassignsParameters",
        "returnsInsideATry",
        "overwritesThis",
        "leavesOperands",
        "dropsParameters"
      })
  void everyFormVerifiesAndKeepsTheCode(String name) {
    EmittedClass compiled = edit(Target.class, HookEmitterTest::roughen);
    List<Integer> code = opcodes(compiled.method(name));
    long returns = code.stream().filter(opcode -> opcode >= IRETURN && opcode <= RETURN).count();
    for (HookForm form : forms()) {
      if (form.byReceiver() && Bytecode.isStatic(compiled.method(name))) {
        continue;
      }
      EmittedClass hooked = hooked(name, form);
      MethodNode method = hooked.method(name);
      assertThat(sites(method))
          .as(form.encode())
          .isEqualTo(form.byReceiver() ? List.of("OWN_LAYERS", "STACK") : List.of("STACK"));
      assertThat(List.of(StackType.BEFORE, StackType.CALL, StackType.AFTER))
          .extracting(called -> (long) Collections.frequency(calls(method), called))
          .as(form.encode())
          .containsExactly(
              form.enters() ? 1L : 0L, form.wraps() ? 1L : 0L, form.exits() ? returns : 0L);
      if (form.exits()) {
        assertThat(opcodes(method)).as(form.encode()).containsSubsequence(code);
      } else {
        assertThat(opcodes(method)).as(form.encode()).endsWith(code.toArray(Integer[]::new));
      }
      assertThat(method.access).isEqualTo(compiled.method(name).access);
      assertThat(hooked.methods())
          .as("a loaded class can gain no method")
          .isEqualTo(compiled.methods());
    }
  }

  @Test
  void noHandlerOfTheBodyCoversACallOfTheStack() {
    HookForm form = HookForm.of(AdviceKind.BEFORE, 0).and(HookForm.of(AdviceKind.AFTER, 0));
    MethodNode method =
        hooked("returnsInsideATry", form.and(HookForm.WRAPPING)).method("returnsInsideATry");
    List<Integer> covered = new ArrayList<>();
    for (TryCatchBlockNode block : method.tryCatchBlocks) {
      for (AbstractInsnNode at = block.start; !at.equals(block.end); at = at.getNext()) {
        covered.add(at.getOpcode());
      }
    }
    assertThat(covered).contains(DCONST_1, IDIV).doesNotContain(INVOKEVIRTUAL, INVOKEDYNAMIC);
  }

  @Test
  void aHookNamesNoClassOfTheParameters() {
    MethodNode method = hooked("wide", HookForm.WRAPPING).method("wide");
    assertThat(instructions(method, InvokeDynamicInsnNode.class))
        .extracting(site -> site.desc)
        .containsExactly("()Ljava/lang/Object;");
    assertThat(instructions(method, MethodInsnNode.class))
        .extracting(call -> call.desc)
        .containsExactly("(Ljava/lang/Object;Ljava/lang/Object;JDLjava/lang/Object;)D");
  }

  @Test
  void aReplacedBodyIsDroppedWithItsHandlers() {
    MethodNode method =
        edit(
                Target.class,
                node ->
                    HookEmitter.replaceBody(node, key(node, "startsWithATry"), HookForm.WRAPPING))
            .method("startsWithATry");
    assertThat(sites(method)).containsExactly("WHOLE_STACK");
    assertThat(calls(method)).containsExactly(StackType.CALL);
    assertThat(method.tryCatchBlocks).isEmpty();
  }

  @Test
  void aMethodWithoutABodyTakesNoHook() {
    ClassNode node = edit(Target.class, unchanged -> {}).node();
    assertThat(HookEmitter.hook(node, "bodiless()V", HookForm.WRAPPING, true)).isFalse();
    assertThat(HookEmitter.replaceBody(node, "absent()V", HookForm.WRAPPING)).isFalse();
  }

  @Test
  void onlyTheNamedSuperCallsAreRelinked() {
    MethodNode method =
        edit(Target.class, node -> HookEmitter.relinkSuperCalls(node, Set.of("name")))
            .method("name");
    assertThat(sites(method)).containsExactly("JAVA_SUPER");
    assertThat(calls(method)).contains("hashCode").doesNotContain("name");
  }

  static class Old {
    long sum(int first, long second) {
      return first + second;
    }
  }

  @Test
  void aClassFileFromBeforeJava7FetchesHandlesInPlaceOfCallSites() {
    MethodNode method =
        edit(
                Old.class,
                node -> {
                  node.version = V1_5;
                  node.nestHostClass = null;
                  HookEmitter.hook(node, "sum(IJ)J", HookForm.WRAPPING, true);
                })
            .method("sum");
    assertThat(opcodes(method)).doesNotContain(INVOKEDYNAMIC);
    assertThat(calls(method)).containsExactly("lookup", "handle", "invokeExact", StackType.CALL);
  }

  @Test
  void theChecksOfTheseTestsNoticeAMissingFrame() {
    assertThatThrownBy(
            () ->
                edit(
                    Old.class,
                    node -> {
                      HookEmitter.hook(node, "sum(IJ)J", HookForm.WRAPPING, true);
                      for (MethodNode method : node.methods) {
                        instructions(method, FrameNode.class).forEach(method.instructions::remove);
                      }
                    }))
        .hasMessageContaining("Expected stack map frame");
  }
}
