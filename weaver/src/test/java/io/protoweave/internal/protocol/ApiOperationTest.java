package io.protoweave.internal.protocol;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.protoweave.Prototypes;
import io.protoweave.WeaveException;
import io.protoweave.internal.transform.emit.BridgeClass;
import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.LdcInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.analysis.Analyzer;
import org.objectweb.asm.tree.analysis.AnalyzerException;
import org.objectweb.asm.tree.analysis.Frame;
import org.objectweb.asm.tree.analysis.SourceInterpreter;
import org.objectweb.asm.tree.analysis.SourceValue;

/** The api cannot import {@link ApiOperation}, so its strings are read from its bytecode. */
class ApiOperationTest {
  private static final String ENGINE = "io/protoweave/Engine";

  /** The methods of the api's {@code Engine} whose first argument goes to the agent. */
  private static final Set<String> SENDING = Set.of("call", "get", "patch");

  @Test
  void theApiAndTheBridgeClassSendExactlyTheOperationsThatAreDefined() throws Exception {
    Set<String> sent = new TreeSet<>();
    for (ClassNode type : apiClasses()) {
      for (MethodNode method : type.methods) {
        sent.addAll(operationsSentBy(type, method));
      }
    }
    for (MethodNode method : parse(BridgeClass.bytes()).methods) {
      for (AbstractInsnNode instruction : method.instructions) {
        if (instruction instanceof LdcInsnNode constant && constant.cst instanceof String name) {
          sent.add(name);
        }
      }
    }

    // Only a second agent jar sends RESTART, and it takes the name from the enum.
    assertThat(EnumSet.complementOf(EnumSet.of(ApiOperation.RESTART)))
        .map(ApiOperation::wireName)
        .containsExactlyInAnyOrderElementsOf(sent);
  }

  @Test
  void anOperationOfANewerApiIsRefusedByName() {
    assertThatThrownBy(() -> ApiOperation.named("Instances.freeze"))
        .isInstanceOf(WeaveException.class)
        .hasMessageContainingAll("Instances.freeze", "at least as new as the api jar");
  }

  private static List<String> operationsSentBy(ClassNode type, MethodNode method)
      throws AnalyzerException {
    List<String> names = new ArrayList<>();
    if (type.name.equals(ENGINE) && SENDING.contains(method.name)) {
      return names;
    }
    Frame<SourceValue>[] frames =
        new Analyzer<>(new SourceInterpreter()).analyze(type.name, method);
    for (int i = 0; i < frames.length; i++) {
      if (method.instructions.get(i) instanceof MethodInsnNode call
          && call.owner.equals(ENGINE)
          && SENDING.contains(call.name)) {
        // The top of the stack is the array of arguments, and the name is beneath it.
        for (AbstractInsnNode source : frames[i].getStack(frames[i].getStackSize() - 2).insns) {
          assertThat(source)
              .as("the operation's name in %s.%s", type.name, method.name)
              .isInstanceOf(LdcInsnNode.class);
          names.add((String) ((LdcInsnNode) source).cst);
        }
      }
    }
    return names;
  }

  private static List<ClassNode> apiClasses() throws Exception {
    Path location =
        Path.of(Prototypes.class.getProtectionDomain().getCodeSource().getLocation().toURI());
    if (Files.isDirectory(location)) {
      return classesIn(location.resolve("io/protoweave"));
    }
    try (FileSystem jar = FileSystems.newFileSystem(location)) {
      return classesIn(jar.getPath("io/protoweave"));
    }
  }

  private static List<ClassNode> classesIn(Path folder) throws IOException {
    List<ClassNode> classes = new ArrayList<>();
    try (Stream<Path> files = Files.list(folder)) {
      for (Path file : files.filter(each -> each.toString().endsWith(".class")).toList()) {
        classes.add(parse(Files.readAllBytes(file)));
      }
    }
    return classes;
  }

  private static ClassNode parse(byte[] bytes) {
    ClassNode node = new ClassNode();
    new ClassReader(bytes).accept(node, 0);
    return node;
  }
}
