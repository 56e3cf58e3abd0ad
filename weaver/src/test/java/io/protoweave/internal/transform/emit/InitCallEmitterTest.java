package io.protoweave.internal.transform.emit;

import static io.protoweave.internal.transform.emit.EmittedClass.instructions;
import static io.protoweave.internal.transform.emit.EmittedClass.opcodes;
import static io.protoweave.internal.transform.emit.EmittedClass.sites;
import static io.protoweave.internal.transform.emit.EmittedClass.weave;
import static org.assertj.core.api.Assertions.assertThat;
import static org.objectweb.asm.Opcodes.ALOAD;
import static org.objectweb.asm.Opcodes.INVOKESPECIAL;
import static org.objectweb.asm.Opcodes.RETURN;

import io.protoweave.Init;
import io.protoweave.Proto;
import io.protoweave.Singleton;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.objectweb.asm.tree.InvokeDynamicInsnNode;
import org.objectweb.asm.tree.MethodNode;

class InitCallEmitterTest {
  static class Chained implements Proto {
    Chained() {
      this(new StringBuilder("a").length(), 2.0);
    }

    Chained(long size, double weight) {
      if (size > weight) {
        return;
      }
      size++;
    }

    @Init
    void init() {}
  }

  private static List<List<String>> sitesOfConstructors(EmittedClass emitted) {
    return emitted.node().methods.stream()
        .filter(method -> method.name.equals("<init>"))
        .map(EmittedClass::sites)
        .toList();
  }

  @Test
  void eachReturnRunsTheInitsAndAChainedConstructorIsToldSo() {
    assertThat(sitesOfConstructors(weave(Chained.class)))
        .containsExactly(
            List.of("CHAIN", "CHAINED_CALL", "INIT"), List.of("CHAINED", "INIT", "INIT"));
  }

  static class WithoutInit implements Proto {}

  @Test
  void theConstructorOfAClassWithoutInitsIsUnchanged() {
    assertThat(opcodes(weave(WithoutInit.class).method("<init>")))
        .containsExactly(ALOAD, INVOKESPECIAL, RETURN);
  }

  static class Only implements Singleton {}

  @Test
  void aSingletonIsCheckedAsSoonAsItsSuperclassIsConstructed() {
    assertThat(sites(weave(Only.class).method("<init>"))).containsExactly("CONSTRUCTING", "INIT");
  }

  record Point(int x, long y) implements Proto {
    @Init
    void init(int x) {}
  }

  enum Size implements Proto {
    SMALL("s");

    Size(String label) {}

    @Init
    void init(String label) {}
  }

  class Inner implements Proto {
    Inner(double weight) {}

    @Init
    void init(double weight) {}
  }

  private static String initDescriptor(Class<?> fixture) {
    EmittedClass patched = EmittedClass.edit(fixture, node -> InitCallEmitter.add(node, false));
    return instructions(patched.method("<init>"), InvokeDynamicInsnNode.class)
        .filter(site -> site.name.equals("INIT"))
        .findFirst()
        .orElseThrow()
        .desc;
  }

  @Test
  void theSiteGetsTheDeclaredArgumentsAndNotThoseThatTheCompilerAdds() {
    String start = "(ZLjava/lang/Object;Ljava/lang/Object;";
    assertThat(initDescriptor(Point.class)).isEqualTo(start + "IJ)V");
    assertThat(initDescriptor(Size.class)).isEqualTo(start + "Ljava/lang/Object;)V");
    assertThat(initDescriptor(Inner.class)).isEqualTo(start + "D)V");
  }

  @ParameterizedTest
  @ValueSource(classes = {Point.class, Size.class, Inner.class})
  void aClassWithoutChainedConstructorsCallsItsOwnInitsDirectly(Class<?> fixture) {
    MethodNode constructor = weave(fixture).method("<init>");
    assertThat(sites(constructor)).isEmpty();
    assertThat(EmittedClass.calls(constructor)).containsExactly("<init>", "init");
  }
}
