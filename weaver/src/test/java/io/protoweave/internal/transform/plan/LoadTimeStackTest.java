package io.protoweave.internal.transform.plan;

import static org.assertj.core.api.Assertions.assertThat;

import io.protoweave.After;
import io.protoweave.Before;
import io.protoweave.Dispatch;
import io.protoweave.Fold;
import io.protoweave.Proto;
import io.protoweave.Result;
import io.protoweave.internal.protocol.AdviceKind;
import io.protoweave.internal.protocol.HookForm;
import io.protoweave.internal.transform.WeaverDriver;
import io.protoweave.internal.transform.read.ClassPools;
import io.protoweave.internal.transform.read.KotlinMethod;
import io.protoweave.internal.transform.read.MixinContributor;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.MethodNode;

/** Which load-time layers become direct calls, and which go through a hook. */
class LoadTimeStackTest {
  static class Parent {
    void inherited() {}
  }

  interface Audited extends Proto {
    @Before("audited")
    default void audit() {}
  }

  static class Till extends Parent implements Audited {
    void entered(int first, String second) {}

    int left(int first, String second) {
      return first;
    }

    void both() {}

    void audited() {}

    static void shared() {}

    @Dispatch
    void dispatched(Object... any) {}

    void dispatched(String text) {}

    @Fold
    void folded() {}

    @Before("entered")
    void checkFirst(int first) {}

    @After("left")
    int adjust(@Result int result, int first, String second) {
      return result;
    }

    @Before({"both", "inherited", "dispatched", "folded"})
    private void open() {}

    @After("both")
    private void shut() {}

    @Before("shared")
    static void count() {}
  }

  private static LoadTimeStack stackOf(Class<?> type, String method) {
    ClassPlan plan = WeaverDriver.planOf(type);
    return LoadTimeStack.of(
        plan,
        plan.layered().stream()
            .filter(slot -> slot.spell().startsWith(method))
            .findFirst()
            .orElseThrow());
  }

  @ParameterizedTest
  @CsvSource({
    "entered, checkFirst",
    "left, adjust",
    "both, open shut",
    "audited, audit",
    "inherited, open",
    "shared, count"
  })
  void beforeAndAfterAdviceIsCalledDirectly(String method, String advice) {
    assertThat(stackOf(Till.class, method).direct())
        .extracting(each -> each.method().name())
        .containsExactlyInAnyOrder(advice.split(" "));
  }

  @Test
  void theHookThatALaterPatchNeedsIsTheSmallestThatRunsTheAdvice() {
    assertThat(stackOf(Till.class, "entered").form()).isEqualTo(HookForm.of(AdviceKind.BEFORE, 1));
    assertThat(stackOf(Till.class, "left").form()).isEqualTo(HookForm.of(AdviceKind.AFTER, 2));
    assertThat(stackOf(Till.class, "both").form())
        .isEqualTo(new HookForm(0, true, true, false, false));
  }

  @ParameterizedTest
  @ValueSource(strings = {"dispatched(Object", "folded"})
  void aDispatcherAndAFoldGoThroughAHookThatWraps(String method) {
    LoadTimeStack stack = stackOf(Till.class, method);
    assertThat(stack.direct()).isEmpty();
    assertThat(stack.form().wraps()).isTrue();
  }

  /** Only a hook can tell a resumption from a new call. */
  @Test
  void aSuspendFunctionGoesThroughAHook(@TempDir Path classes) throws IOException {
    ClassNode node = new ClassNode();
    new ClassReader(Suspending.class.getName()).accept(node, 0);
    node.name = "Suspending";
    node.nestHostClass = null;
    node.innerClasses.clear();
    for (MethodNode method : node.methods) {
      method.desc =
          method.desc.replace(
              "java/lang/Runnable;)Ljava/lang/Object;", KotlinMethod.SUSPEND_SUFFIX);
    }
    ClassWriter writer = new ClassWriter(0);
    node.accept(writer);
    Files.write(classes.resolve("Suspending.class"), writer.toByteArray());
    try (URLClassLoader loader =
        new URLClassLoader(new URL[] {classes.toUri().toURL()}, getClass().getClassLoader())) {
      ClassPlan plan = ClassPlan.of(new ClassPools(MixinContributor.NONE).of(loader), "Suspending");
      assertThat(LoadTimeStack.of(plan, plan.table().named("fetch").get(0)).direct()).isEmpty();
    }
    assertThat(stackOf(Suspending.class, "fetch").direct()).hasSize(1);
  }

  /** Its method becomes a suspend function when the parameter is given Kotlin's type. */
  static class Suspending implements Proto {
    Object fetch(Runnable continuation) {
      return null;
    }

    @Before("fetch")
    void check() {}
  }
}
