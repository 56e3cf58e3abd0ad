package io.protoweave.internal.transform.emit;

import static io.protoweave.internal.transform.emit.EmittedClass.calls;
import static io.protoweave.internal.transform.emit.EmittedClass.constants;
import static io.protoweave.internal.transform.emit.EmittedClass.opcodes;
import static io.protoweave.internal.transform.emit.EmittedClass.sites;
import static io.protoweave.internal.transform.emit.EmittedClass.weave;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;
import static org.objectweb.asm.Opcodes.ACC_BRIDGE;
import static org.objectweb.asm.Opcodes.ACC_PRIVATE;
import static org.objectweb.asm.Opcodes.ACC_PUBLIC;
import static org.objectweb.asm.Opcodes.ACC_SYNTHETIC;
import static org.objectweb.asm.Opcodes.ACC_TRANSIENT;
import static org.objectweb.asm.Opcodes.ALOAD;
import static org.objectweb.asm.Opcodes.ARETURN;
import static org.objectweb.asm.Opcodes.INVOKESPECIAL;

import io.protoweave.Before;
import io.protoweave.Mixin;
import io.protoweave.Proto;
import io.protoweave.WeaveException;
import io.protoweave.With;
import io.protoweave.internal.protocol.StackType;
import io.protoweave.internal.protocol.SyntheticNames;
import java.util.List;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.objectweb.asm.Opcodes;

/** What a marked class gains as it loads. */
class MemberEmitterTest {
  static class Plain {
    String name() {
      return "plain";
    }
  }

  @Test
  void aClassThatIsNotMarkedIsLeftAlone() {
    assertThat(weave(Plain.class).bytes()).isEqualTo(FixtureLoader.compiled(Plain.class.getName()));
  }

  static class Advised implements Proto {
    String advised(long wide, double wider) {
      return wide > wider ? "more" : "less";
    }

    String untouched() {
      return "untouched";
    }

    native void bodiless();

    @Before("advised")
    void check() {}
  }

  @Test
  void anAdvisedMethodCallsItsAdviceAndKeepsItsBodyBesideAPrivateCopy() {
    EmittedClass woven = weave(Advised.class);
    assertThat(sites(woven.method("advised"))).isEmpty();
    assertThat(calls(woven.method("advised"))).containsExactly("check");
    assertThat(constants(woven.method("advised"))).endsWith("more", "less");
    assertThat(calls(woven.copyOf("advised"))).isEmpty();
    assertThat(constants(woven.copyOf("advised"))).containsExactly("more", "less");
    assertThat(woven.copyOf("advised").access).isEqualTo(ACC_PRIVATE | ACC_SYNTHETIC);
  }

  @Test
  void aMethodWithoutLayersKeepsItsCodeAndHasACopyForLaterPatches() {
    EmittedClass woven = weave(Advised.class);
    assertThat(opcodes(woven.method("untouched"))).containsExactly(Opcodes.LDC, ARETURN);
    assertThat(woven.copied()).contains("untouched").doesNotContain("bodiless", "<init>");
  }

  static class Subclass extends Advised {}

  @Test
  void onlyTheFirstMarkedClassHoldsStateAndForwardsTheJdksMethods() {
    EmittedClass root = weave(Advised.class);
    assertThat(root.fields()).containsExactly(SyntheticNames.STATE_FIELD);
    assertThat(root.node().fields.get(0).access & (ACC_TRANSIENT | ACC_SYNTHETIC))
        .isEqualTo(ACC_TRANSIENT | ACC_SYNTHETIC);
    assertThat(opcodes(root.method("toString"))).containsExactly(ALOAD, INVOKESPECIAL, ARETURN);
    assertThat(root.methods()).doesNotContain("finalize()V");

    EmittedClass subclass = weave(Subclass.class);
    assertThat(subclass.fields()).isEmpty();
    assertThat(subclass.methods()).containsExactly("<init>()V");
  }

  static class Naming extends Mixin<Object> implements Supplier<String> {
    @Override
    public String get() {
      return "name";
    }
  }

  @With(Naming.class)
  static class Named {}

  @Test
  void aMixinsInterfaceComesWithARealMethodAndABridge() {
    EmittedClass woven = weave(Named.class);
    assertThat(woven.type().getInterfaces()).contains(Supplier.class);
    assertThat(woven.node().methods)
        .filteredOn(method -> method.name.equals("get"))
        .extracting(
            method -> method.desc,
            method -> method.access,
            EmittedClass::sites,
            EmittedClass::calls)
        .containsExactlyInAnyOrder(
            tuple(
                "()Ljava/lang/String;",
                ACC_PUBLIC,
                List.of("WHOLE_STACK"),
                List.of(StackType.CALL)),
            tuple(
                "()Ljava/lang/Object;",
                ACC_PUBLIC | ACC_SYNTHETIC | ACC_BRIDGE,
                List.of(),
                List.of("get")));
  }

  static class Sealed {
    final void fixed() {}
  }

  static class OverFinal extends Sealed implements Proto {
    @Before("fixed")
    void check() {}
  }

  @Test
  void anInheritedFinalMethodIsHookedAtInitialisationInsteadOfOverridden() {
    EmittedClass woven = weave(OverFinal.class);
    assertThat(woven.methods()).doesNotContain("fixed()V");
    assertThat(sites(woven.method("<clinit>"))).containsExactly("ACTIVATE");
  }

  static class Sheep implements Proto, Cloneable {
    Object duplicate() throws CloneNotSupportedException {
      return clone();
    }

    int[] duplicateArray(int[] values) {
      return values.clone();
    }
  }

  @Test
  void theCloneOfAnObjectIsReportedAndThatOfAnArrayIsNot() {
    EmittedClass woven = weave(Sheep.class);
    assertThat(sites(woven.method("duplicate"))).containsExactly("CLONED");
    assertThat(sites(woven.method("duplicateArray"))).isEmpty();
  }

  static class Faulty implements Proto {
    @Before("absent")
    void check() {}
  }

  @Test
  void aClassThatBreaksARuleThrowsFromItsInitialiser() {
    Class<?> type = weave(Faulty.class).type();
    assertThatThrownBy(() -> Class.forName(type.getName(), true, type.getClassLoader()))
        .isInstanceOf(ExceptionInInitializerError.class)
        .cause()
        .isInstanceOf(WeaveException.class)
        .hasMessageContainingAll("Cannot weave " + type.getName(), "\"absent\"");
  }
}
