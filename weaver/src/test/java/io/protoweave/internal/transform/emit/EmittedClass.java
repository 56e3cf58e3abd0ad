package io.protoweave.internal.transform.emit;

import static org.assertj.core.api.Assertions.assertThat;

import io.protoweave.internal.protocol.SyntheticNames;
import io.protoweave.internal.transform.WeaverDriver;
import io.protoweave.internal.transform.read.ClassParser;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.InvokeDynamicInsnNode;
import org.objectweb.asm.tree.LdcInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.util.CheckClassAdapter;

/**
 * A fixture as the emitters have left it, which both ASM and the JVM have verified. Its call sites
 * cannot be linked, since no agent runs here.
 */
record EmittedClass(Class<?> type, byte[] bytes, ClassNode node) {
  /** Weaves a fixture as it loads. */
  static EmittedClass weave(Class<?> fixture) {
    FixtureLoader loader = new FixtureLoader();
    try {
      Class<?> type = loader.loadClass(fixture.getName());
      return verified(type, loader.bytesOf(type));
    } catch (ClassNotFoundException e) {
      throw new AssertionError(e);
    }
  }

  /** Runs single emitters on a fixture, as a patch on a loaded class does. */
  static EmittedClass edit(Class<?> fixture, Consumer<ClassNode> emitters) {
    ClassNode node = ClassParser.tree(new ClassReader(FixtureLoader.compiled(fixture.getName())));
    emitters.accept(node);
    byte[] bytes = ClassOutput.write(node);
    return verified(new FixtureLoader().define(fixture.getName(), bytes), bytes);
  }

  /** Returns this class after {@link TableSiteEmitter} has run on it. */
  EmittedClass withTableSites(boolean inIncludedMixin, TableSiteEmitter.Numbering numbering) {
    byte[] changed =
        TableSiteEmitter.rewrite(WeaverDriver.poolOf(type), bytes, inIncludedMixin, numbering);
    return verified(new FixtureLoader().define(type.getName(), changed), changed);
  }

  private static EmittedClass verified(Class<?> type, byte[] bytes) {
    // In front of a writer that computes nothing, the adapter checks the frames and maxima too.
    new ClassReader(bytes).accept(new CheckClassAdapter(new ClassWriter(0), true), 0);
    // This links the class, which verifies it with real types, and does not initialise it.
    type.getDeclaredFields();
    ClassNode node = new ClassNode();
    new ClassReader(bytes).accept(node, 0);
    return new EmittedClass(type, bytes, node);
  }

  /** Returns the one method of this name that is no copy of another. */
  MethodNode method(String name) {
    return only(name, false);
  }

  /** Returns the copy of a marked class's body, or the twin of a mixin's method. */
  MethodNode copyOf(String name) {
    return only(name, true);
  }

  /** Returns the names of the methods that have such a copy. */
  List<String> copied() {
    return node.methods.stream().filter(EmittedClass::isCopy).map(method -> method.name).toList();
  }

  private MethodNode only(String name, boolean copy) {
    List<MethodNode> found =
        node.methods.stream()
            .filter(method -> method.name.equals(name) && isCopy(method) == copy)
            .toList();
    assertThat(found).as("methods named %s", name).hasSize(1);
    return found.get(0);
  }

  private static boolean isCopy(MethodNode method) {
    return method.desc.contains(SyntheticNames.COPY_MARK.getDescriptor());
  }

  /** Returns the name and descriptor of each method that is no copy. */
  List<String> methods() {
    return node.methods.stream()
        .filter(method -> !isCopy(method))
        .map(method -> method.name + method.desc)
        .toList();
  }

  List<String> fields() {
    return node.fields.stream().map(field -> field.name).toList();
  }

  /** Returns the kinds of the agent's call sites in a method, in the order of its code. */
  static List<String> sites(MethodNode method) {
    return instructions(method, InvokeDynamicInsnNode.class)
        .filter(site -> site.bsm.getOwner().equals(SyntheticNames.BRIDGE))
        .map(site -> site.name)
        .toList();
  }

  static List<String> calls(MethodNode method) {
    return instructions(method, MethodInsnNode.class).map(call -> call.name).toList();
  }

  static List<Object> constants(MethodNode method) {
    return instructions(method, LdcInsnNode.class).map(load -> load.cst).toList();
  }

  static List<Integer> opcodes(MethodNode method) {
    return instructions(method, AbstractInsnNode.class)
        .map(AbstractInsnNode::getOpcode)
        .filter(opcode -> opcode >= 0)
        .toList();
  }

  static <T> Stream<T> instructions(MethodNode method, Class<T> kind) {
    return Stream.of(method.instructions.toArray()).filter(kind::isInstance).map(kind::cast);
  }
}
