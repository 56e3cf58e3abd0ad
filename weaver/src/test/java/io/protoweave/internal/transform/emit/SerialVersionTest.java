package io.protoweave.internal.transform.emit;

import static io.protoweave.internal.transform.emit.EmittedClass.weave;
import static org.assertj.core.api.Assertions.assertThat;
import static org.objectweb.asm.Opcodes.ACC_ABSTRACT;
import static org.objectweb.asm.Opcodes.ACC_BRIDGE;
import static org.objectweb.asm.Opcodes.ACC_FINAL;
import static org.objectweb.asm.Opcodes.ACC_NATIVE;
import static org.objectweb.asm.Opcodes.ACC_PRIVATE;
import static org.objectweb.asm.Opcodes.ACC_PROTECTED;
import static org.objectweb.asm.Opcodes.ACC_PUBLIC;
import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.ACC_SUPER;
import static org.objectweb.asm.Opcodes.ACC_SYNCHRONIZED;
import static org.objectweb.asm.Opcodes.ACC_SYNTHETIC;
import static org.objectweb.asm.Opcodes.ACC_TRANSIENT;
import static org.objectweb.asm.Opcodes.ACC_VARARGS;
import static org.objectweb.asm.Opcodes.ACC_VOLATILE;
import static org.objectweb.asm.Opcodes.ACONST_NULL;
import static org.objectweb.asm.Opcodes.ATHROW;
import static org.objectweb.asm.Opcodes.RETURN;
import static org.objectweb.asm.Opcodes.V17;

import io.protoweave.Attribute;
import io.protoweave.Proto;
import java.io.ObjectStreamClass;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.tree.ClassNode;

class SerialVersionTest {
  private static final int[] VISIBILITIES = {0, ACC_PUBLIC, ACC_PROTECTED, ACC_PRIVATE};
  private static final List<String> TYPES =
      List.of(
          "I", "J", "Z", "[B", "Ljava/lang/String;", "[Ljava/util/List;", "Ljava/util/Map$Entry;");
  private static final List<String> NAMES = List.of("a", "B", "ab", "$", "_z", "\u00e9t\u00e9");

  @Test
  void theVersionOfARandomClassIsTheOneThatSerialisationComputes() {
    for (int seed = 0; seed < 300; seed++) {
      ClassNode node = randomClass(new Random(seed));
      Class<?> type =
          new FixtureLoader().define(node.name.replace('/', '.'), ClassOutput.write(node));
      assertThat(SerialVersion.compute(node))
          .as("seed %d", seed)
          .isEqualTo(ObjectStreamClass.lookup(type).getSerialVersionUID());
    }
  }

  @SuppressWarnings("serial")
  static class Basket implements Proto, Serializable {
    @Attribute private int items;
  }

  @Test
  void aMarkedClassIsGivenTheVersionThatItWasCompiledWith() {
    assertThat(weave(Basket.class).node().fields)
        .filteredOn(field -> field.name.equals("serialVersionUID"))
        .extracting(field -> field.value)
        .containsExactly(ObjectStreamClass.lookup(Basket.class).getSerialVersionUID());
  }

  static class Versioned implements Proto, Serializable {
    private static final long serialVersionUID = 7L;
  }

  @Test
  void aDeclaredVersionIsKept() {
    assertThat(weave(Versioned.class).node().fields)
        .filteredOn(field -> field.name.equals("serialVersionUID"))
        .extracting(field -> field.value)
        .containsExactly(7L);
  }

  private static ClassNode randomClass(Random random) {
    List<String> interfaces =
        new ArrayList<>(
            List.of("java/lang/Cloneable", "java/util/RandomAccess", "java/util/EventListener")
                .subList(0, random.nextInt(4)));
    interfaces.add("java/io/Serializable");
    Collections.shuffle(interfaces, random);
    int shape = pick(random, List.of(0, ACC_FINAL, ACC_ABSTRACT));
    ClassNode node = new ClassNode();
    node.visit(
        V17,
        shape | some(random, ACC_PUBLIC, ACC_SUPER, ACC_SYNTHETIC),
        "sample/Outer$Sample",
        null,
        "java/lang/Object",
        interfaces.toArray(String[]::new));
    if (random.nextBoolean()) {
      node.visitInnerClass(
          node.name,
          "sample/Outer",
          "Sample",
          shape | visibility(random) | some(random, ACC_STATIC));
    }
    addFields(node, random);
    addMethods(node, random, shape == ACC_ABSTRACT);
    return node;
  }

  private static void addFields(ClassNode node, Random random) {
    List<String> names = new ArrayList<>(NAMES);
    Collections.shuffle(names, random);
    for (String name : names.subList(0, random.nextInt(names.size()))) {
      int access =
          visibility(random)
              | pick(random, List.of(0, ACC_FINAL, ACC_VOLATILE))
              | some(random, ACC_STATIC, ACC_TRANSIENT, ACC_SYNTHETIC);
      node.visitField(access, name, pick(random, TYPES), null, null);
    }
    if (random.nextInt(4) == 0) {
      // Serialisation ignores this field as a version, because it is not both static and final.
      node.visitField(
          visibility(random) | pick(random, List.of(ACC_STATIC, ACC_FINAL)),
          "serialVersionUID",
          "J",
          null,
          null);
    }
  }

  private static void addMethods(ClassNode node, Random random, boolean isAbstract) {
    Set<String> declared = new HashSet<>();
    for (int left = random.nextInt(12); left > 0; left--) {
      boolean isConstructor = random.nextInt(4) == 0;
      String name = isConstructor ? "<init>" : pick(random, NAMES);
      String descriptor =
          "("
              + pick(random, TYPES).repeat(random.nextInt(3))
              + ")"
              + (isConstructor ? "V" : pick(random, TYPES));
      int access = visibility(random) | some(random, ACC_VARARGS, ACC_SYNTHETIC);
      if (!isConstructor) {
        access |=
            isAbstract && (access & ACC_PRIVATE) == 0 && random.nextBoolean()
                ? ACC_ABSTRACT
                : some(random, ACC_STATIC, ACC_FINAL, ACC_SYNCHRONIZED, ACC_NATIVE, ACC_BRIDGE);
      }
      if (declared.add(name + descriptor)) {
        MethodVisitor method = node.visitMethod(access, name, descriptor, null, null);
        if ((access & (ACC_ABSTRACT | ACC_NATIVE)) == 0) {
          method.visitInsn(ACONST_NULL);
          method.visitInsn(ATHROW);
        }
      }
    }
    if (random.nextBoolean()) {
      node.visitMethod(ACC_STATIC, "<clinit>", "()V", null, null).visitInsn(RETURN);
    }
  }

  private static int visibility(Random random) {
    return VISIBILITIES[random.nextInt(VISIBILITIES.length)];
  }

  /** Returns a random subset of the flags. */
  private static int some(Random random, int... flags) {
    int chosen = 0;
    for (int flag : flags) {
      chosen |= random.nextInt(3) == 0 ? flag : 0;
    }
    return chosen;
  }

  private static <T> T pick(Random random, List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }
}
