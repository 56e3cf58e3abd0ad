package io.protoweave.internal.transform.emit;

import static org.objectweb.asm.Opcodes.ACC_SYNTHETIC;
import static org.objectweb.asm.Opcodes.POP;

import io.protoweave.internal.protocol.SiteKind;
import io.protoweave.internal.protocol.SyntheticNames;
import io.protoweave.internal.transform.read.ClassParser;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FieldNode;
import org.objectweb.asm.tree.InsnList;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.InvokeDynamicInsnNode;
import org.objectweb.asm.tree.LdcInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;

/**
 * Removes the agent's earlier changes from the bytes passed to a retransformation, and keeps other
 * agents' changes where it can. A woven method is replaced whole by the one that the class loaded
 * with, so it loses what others have changed in it since.
 *
 * <p>Normally those bytes are the original ones. But Mockito adds the members that reflection
 * shows, and Flight Recorder passes on the woven class.
 */
public final class Unweaver {
  private Unweaver() {}

  /** {@code asLoaded} are the bytes from which the class was first woven. */
  public static void restore(ClassNode node, byte[] asLoaded, List<String> addedInterfaces) {
    ClassNode original = ClassParser.tree(new ClassReader(asLoaded));
    for (String added : addedInterfaces) {
      if (!original.interfaces.contains(added) && node.interfaces.remove(added)) {
        node.signature = original.signature;
      }
    }
    Set<String> compiledFields = new HashSet<>();
    for (FieldNode field : original.fields) {
      compiledFields.add(field.name);
    }
    for (FieldNode field : List.copyOf(node.fields)) {
      boolean isOurs =
          field.name.startsWith(SyntheticNames.PREFIX) || field.name.equals(SerialVersion.FIELD);
      if (isOurs && (field.access & ACC_SYNTHETIC) != 0 && !compiledFields.contains(field.name)) {
        node.fields.remove(field);
      }
    }
    for (MethodNode method : List.copyOf(node.methods)) {
      MethodNode compiled = Bytecode.find(original, method.name, method.desc);
      if (method.desc.contains(SyntheticNames.COPY_MARK.getDescriptor())) {
        node.methods.remove(method);
      } else if (compiled != null && isWoven(method)) {
        node.methods.set(node.methods.indexOf(method), compiled);
      }
    }
  }

  /** Returns code that does nothing, and marks a method as changed though it has no call site. */
  static InsnList signature() {
    return Bytecode.of(new LdcInsnNode(SyntheticNames.PREFIX), new InsnNode(POP));
  }

  /** Whether a method calls the agent, or has its {@link #signature}. */
  static boolean isWoven(MethodNode method) {
    for (AbstractInsnNode instruction : method.instructions) {
      if ((instruction instanceof InvokeDynamicInsnNode site
              && site.bsm.getOwner().equals(SyntheticNames.BRIDGE)
              && !isEdit(site.bsmArgs[0]))
          || (instruction instanceof MethodInsnNode call
              && call.owner.equals(SyntheticNames.BRIDGE)
              && !(call.getPrevious() instanceof LdcInsnNode spec && isEdit(spec.cst)))
          || (instruction instanceof LdcInsnNode load && SyntheticNames.PREFIX.equals(load.cst))) {
        return true;
      }
    }
    return false;
  }

  /** The code of an edited class has call sites before it is woven. */
  private static boolean isEdit(Object spec) {
    return spec.toString().startsWith(SiteKind.EDIT.name() + ".");
  }
}
