package io.protoweave.internal.transform.emit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.objectweb.asm.Opcodes.V1_5;

import io.protoweave.internal.transform.WeaverDriver;
import io.protoweave.internal.transform.emit.BodyCopyRules.Verdict;
import io.protoweave.internal.transform.read.ClassParser;
import java.util.ArrayList;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.MethodNode;

/** Which bodies may run as a copy in another class. */
class BodyCopyRulesTest {
  static class Parent {
    static int inheritedStatic;
    int inherited;
  }

  static class Other {
    static int shared;
    int value;
  }

  static class Bodies extends Parent {
    private static int total;
    private final int fixed = hashCode();
    private int value;
    private int[] values;
    private Bodies next;

    void empty() {}

    String constant() {
      return "text";
    }

    double computes(int a, long b, double c) {
      return ((a << 2) + b * 100_000L) / c;
    }

    int branches(int a) {
      return a > 0 ? value : -fixed;
    }

    void writesOwnFields(int a) {
      value += a;
      total++;
    }

    int readsInheritedField() {
      return inherited;
    }

    int readsThroughAnAliasOfThis() {
      Bodies alias = this;
      return alias.value;
    }

    int divides(int a) {
      return value / a;
    }

    long takesARemainder(long a) {
      return value % a;
    }

    int readsAnElement() {
      return values[0];
    }

    int readsALength() {
      return values.length;
    }

    void writesAnElement() {
      values[0] = 1;
    }

    int readsAnotherObject() {
      return next.value;
    }

    int readsThisOrAnother(boolean own) {
      return (own ? this : next).value;
    }

    int readsAnotherOrThis(boolean other) {
      return (other ? next : this).value;
    }

    static int readsItsFirstParameter(Bodies first) {
      return first.value;
    }

    void throwsThenWrites(int a) {
      value = 1 / a;
    }

    int writesThenDivides(int a) {
      value++;
      return 1 / a;
    }

    int writesAStaticThenReadsAnElement() {
      total++;
      return values[0];
    }

    void writesTwoElements() {
      values[0] = 1;
      values[1] = 1;
    }

    void writesThisThenAnother() {
      value = 1;
      next.value = 1;
    }

    int calls() {
      return hashCode();
    }

    String concatenates() {
      return "a" + value;
    }

    Object createsAnArray() {
      return new int[1];
    }

    Object namesAClass() {
      return Other.class;
    }

    String casts(Object any) {
      return (String) any;
    }

    void throwsItself(RuntimeException e) {
      throw e;
    }

    int loops(int a) {
      while (a > 10) {
        a >>= 1;
      }
      return a;
    }

    int catches(int a) {
      try {
        return 1 / a;
      } catch (ArithmeticException e) {
        return 0;
      }
    }

    synchronized int locks() {
      return value;
    }

    int readsAnotherClass(Other other) {
      return other.value;
    }

    int initialisesAnotherClass() {
      return Other.shared;
    }

    int readsAnInheritedStatic() {
      return inheritedStatic;
    }

    native int bodiless();
  }

  static class Listing extends ArrayList<String> {
    int readsAProtectedField() {
      return modCount;
    }
  }

  private static Verdict verdictOn(Class<?> type, String name, Consumer<ClassNode> change) {
    ClassNode node = ClassParser.tree(new ClassReader(FixtureLoader.compiled(type.getName())));
    change.accept(node);
    MethodNode method =
        node.methods.stream().filter(each -> each.name.equals(name)).findFirst().orElseThrow();
    return BodyCopyRules.of(WeaverDriver.planOf(type).table().pool(), node, name + method.desc);
  }

  @ParameterizedTest
  @CsvSource({
    "empty, ALWAYS",
    "constant, ALWAYS",
    "computes, ALWAYS",
    "branches, ALWAYS",
    "writesOwnFields, ALWAYS",
    "readsInheritedField, ALWAYS",
    "readsThroughAnAliasOfThis, ALWAYS",
    "divides, UNTIL_IT_THROWS",
    "takesARemainder, UNTIL_IT_THROWS",
    "readsAnElement, UNTIL_IT_THROWS",
    "readsALength, UNTIL_IT_THROWS",
    "writesAnElement, UNTIL_IT_THROWS",
    "readsAnotherObject, UNTIL_IT_THROWS",
    "readsThisOrAnother, UNTIL_IT_THROWS",
    "readsAnotherOrThis, UNTIL_IT_THROWS",
    "readsItsFirstParameter, UNTIL_IT_THROWS",
    "throwsThenWrites, UNTIL_IT_THROWS",
    "writesThenDivides, NEVER",
    "writesAStaticThenReadsAnElement, NEVER",
    "writesTwoElements, NEVER",
    "writesThisThenAnother, NEVER",
    "calls, NEVER",
    "concatenates, NEVER",
    "createsAnArray, NEVER",
    "namesAClass, NEVER",
    "casts, NEVER",
    "throwsItself, NEVER",
    "loops, NEVER",
    "catches, NEVER",
    "locks, NEVER",
    "readsAnotherClass, NEVER",
    "initialisesAnotherClass, NEVER",
    "readsAnInheritedStatic, NEVER",
    "bodiless, NEVER"
  })
  void aBodyGetsItsVerdict(String name, Verdict expected) {
    assertThat(verdictOn(Bodies.class, name, node -> {})).isEqualTo(expected);
  }

  @Test
  void aProtectedFieldOfAnotherPackageIsClosedToACopy() {
    assertThat(verdictOn(Listing.class, "readsAProtectedField", node -> {}))
        .isEqualTo(Verdict.NEVER);
  }

  @Test
  void onlyItsOwnClassMayWriteAFinalField() {
    Consumer<ClassNode> writingFixed =
        node ->
            EmittedClass.instructions(
                    Bytecode.findBody(node, "throwsThenWrites(I)V"), FieldInsnNode.class)
                .forEach(access -> access.name = "fixed");
    assertThat(verdictOn(Bodies.class, "throwsThenWrites", writingFixed)).isEqualTo(Verdict.NEVER);
  }

  @ParameterizedTest
  @CsvSource({"computes, ALWAYS", "branches, NEVER"})
  void aClassFileWithoutFramesCanBeCopiedOnlyWhereItDoesNotJump(String name, Verdict expected) {
    assertThat(verdictOn(Bodies.class, name, node -> node.version = V1_5)).isEqualTo(expected);
  }
}
