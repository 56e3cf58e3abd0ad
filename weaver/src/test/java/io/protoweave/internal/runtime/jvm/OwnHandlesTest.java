package io.protoweave.internal.runtime.jvm;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.LdcInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;

/** The compiler cannot check a method that is named in a string, so this does. */
class OwnHandlesTest {
  private static Stream<Path> classFiles() throws Exception {
    Path root =
        Path.of(MemberHandles.class.getProtectionDomain().getCodeSource().getLocation().toURI());
    return Files.walk(root.resolve("io/protoweave/internal"))
        .filter(file -> file.toString().endsWith(".class"));
  }

  @Test
  void eachHandleOfTheAgentsOwnNamesExactlyOneMethod() throws Exception {
    int uses = 0;
    try (Stream<Path> files = classFiles()) {
      for (Path file : files.toList()) {
        ClassNode node = new ClassNode();
        new ClassReader(Files.readAllBytes(file)).accept(node, ClassReader.SKIP_DEBUG);
        for (MethodNode method : node.methods) {
          for (AbstractInsnNode instruction : method.instructions) {
            if (instruction instanceof MethodInsnNode call
                && call.name.equals("own")
                && call.owner.equals(Type.getInternalName(MemberHandles.class))) {
              check(node.name + "." + method.name, call);
              uses++;
            }
          }
        }
      }
    }
    assertThat(uses).isGreaterThan(40);
  }

  private void check(String user, MethodInsnNode call) throws ClassNotFoundException {
    List<AbstractInsnNode> arguments =
        List.of(call.getPrevious().getPrevious(), call.getPrevious());
    assertThat(arguments)
        .as("the arguments in %s are literals", user)
        .allMatch(LdcInsnNode.class::isInstance);
    Type owner = (Type) ((LdcInsnNode) arguments.get(0)).cst;
    String name = (String) ((LdcInsnNode) arguments.get(1)).cst;
    assertThat(
            Class.forName(owner.getClassName(), false, getClass().getClassLoader())
                .getDeclaredMethods())
        .as("the methods that %s may mean by \"%s\"", user, name)
        .filteredOn(method -> method.getName().equals(name))
        .hasSize(1);
  }

  @Test
  void anOverloadedOrAbsentNameIsRefused() {
    assertThatThrownBy(() -> MemberHandles.own(MemberHandles.class, "load"))
        .hasMessageContaining("2 methods named load");
    assertThatThrownBy(() -> MemberHandles.own(MemberHandles.class, "absent"))
        .hasMessageContaining("0 methods named absent");
  }
}
