package io.protoweave.internal.transform.emit;

import static io.protoweave.internal.transform.emit.EmittedClass.calls;
import static io.protoweave.internal.transform.emit.EmittedClass.edit;
import static io.protoweave.internal.transform.emit.EmittedClass.instructions;
import static io.protoweave.internal.transform.emit.EmittedClass.opcodes;
import static io.protoweave.internal.transform.emit.EmittedClass.sites;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.objectweb.asm.Opcodes.ALOAD;
import static org.objectweb.asm.Opcodes.INVOKEDYNAMIC;
import static org.objectweb.asm.Opcodes.RETURN;
import static org.objectweb.asm.Opcodes.V1_5;

import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FrameNode;
import org.objectweb.asm.tree.InvokeDynamicInsnNode;
import org.objectweb.asm.tree.MethodNode;

/** The hooks that patches put into loaded classes. */
class HookEmitterTest {
  static class Parent {
    String name() {
      return "parent";
    }
  }

  /** Its methods start in the ways that a guard's stack map frame must allow for. */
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

  private static EmittedClass guarded(String name) {
    return edit(Target.class, node -> HookEmitter.guard(node, key(node, name)));
  }

  @ParameterizedTest
  @ValueSource(strings = {"startsWithALoop", "wide", "startsWithATry", "startsWithNew"})
  void aGuardGoesBeforeTheCodeAndChangesNoneOfIt(String name) {
    EmittedClass compiled = edit(Target.class, node -> {});
    EmittedClass hooked = guarded(name);
    assertThat(sites(hooked.method(name))).containsExactly("GUARD", "CALL");
    assertThat(opcodes(hooked.method(name)))
        .endsWith(opcodes(compiled.method(name)).toArray(Integer[]::new));
    assertThat(hooked.method(name).access).isEqualTo(compiled.method(name).access);
    assertThat(hooked.methods())
        .as("a loaded class can gain no method")
        .isEqualTo(compiled.methods());
  }

  @Test
  void aCallSiteNamesNoClassOfTheParameters() {
    assertThat(instructions(guarded("wide").method("wide"), InvokeDynamicInsnNode.class))
        .extracting(site -> site.desc)
        .containsExactly("()Z", "(JDLjava/lang/Object;)D");
  }

  @Test
  void aRedirectDropsTheCodeWithItsHandlers() {
    MethodNode method =
        edit(Target.class, node -> HookEmitter.redirect(node, key(node, "startsWithATry")))
            .method("startsWithATry");
    assertThat(opcodes(method)).containsExactly(ALOAD, ALOAD, INVOKEDYNAMIC, RETURN);
    assertThat(method.tryCatchBlocks).isEmpty();
  }

  @Test
  void aMethodWithoutABodyTakesNoHook() {
    ClassNode node = edit(Target.class, unchanged -> {}).node();
    assertThat(HookEmitter.guard(node, "bodiless()V")).isFalse();
    assertThat(HookEmitter.redirect(node, "absent()V")).isFalse();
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
                  HookEmitter.guard(node, "sum(IJ)J");
                })
            .method("sum");
    assertThat(opcodes(method)).doesNotContain(INVOKEDYNAMIC);
    assertThat(calls(method))
        .containsExactly("lookup", "handle", "invokeExact", "lookup", "handle", "invokeExact");
  }

  @Test
  void theChecksOfTheseTestsNoticeAMissingFrame() {
    assertThatThrownBy(
            () ->
                edit(
                    Old.class,
                    node -> {
                      HookEmitter.guard(node, "sum(IJ)J");
                      for (MethodNode method : node.methods) {
                        instructions(method, FrameNode.class).forEach(method.instructions::remove);
                      }
                    }))
        .hasMessageContaining("Expected stack map frame");
  }
}
