package io.protoweave.internal.transform.emit;

import static org.objectweb.asm.Opcodes.ACC_ABSTRACT;
import static org.objectweb.asm.Opcodes.ACC_BRIDGE;
import static org.objectweb.asm.Opcodes.ACC_NATIVE;
import static org.objectweb.asm.Opcodes.ACC_PRIVATE;
import static org.objectweb.asm.Opcodes.ACC_PROTECTED;
import static org.objectweb.asm.Opcodes.ACC_PUBLIC;
import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.ACC_SYNTHETIC;
import static org.objectweb.asm.Opcodes.ACC_TRANSIENT;
import static org.objectweb.asm.Opcodes.ACC_VOLATILE;
import static org.objectweb.asm.Opcodes.ALOAD;
import static org.objectweb.asm.Opcodes.CHECKCAST;
import static org.objectweb.asm.Opcodes.DUP;
import static org.objectweb.asm.Opcodes.ILOAD;
import static org.objectweb.asm.Opcodes.INVOKESPECIAL;
import static org.objectweb.asm.Opcodes.INVOKEVIRTUAL;
import static org.objectweb.asm.Opcodes.IRETURN;

import io.protoweave.internal.protocol.SiteKind;
import io.protoweave.internal.protocol.SiteSpec;
import io.protoweave.internal.protocol.SyntheticNames;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.plan.ClassPlan;
import io.protoweave.internal.transform.plan.HookRules;
import io.protoweave.internal.transform.plan.LayerPlan;
import io.protoweave.internal.transform.plan.LoadTimeStack;
import io.protoweave.internal.transform.plan.MethodSlot;
import io.protoweave.internal.transform.plan.NewMembers;
import io.protoweave.internal.transform.read.MethodInfo;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.InsnList;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.TypeInsnNode;
import org.objectweb.asm.tree.VarInsnNode;

/** Gives a marked class its {@link NewMembers}. */
public final class MemberEmitter {
  private static final int VISIBILITY = ACC_PUBLIC | ACC_PROTECTED | ACC_PRIVATE;

  private final ClassNode node;
  private final ClassPlan plan;
  private final MethodHeaders headers;

  public MemberEmitter(ClassNode node, ClassPlan plan) {
    this.node = node;
    this.plan = plan;
    this.headers = new MethodHeaders(plan);
  }

  /** Whether a method of the class's table can be layered, and so has a copy of its body. */
  public static boolean hasBodyCopy(MethodInfo method) {
    return !method.is(ACC_ABSTRACT | ACC_NATIVE) && HookRules.hasFewParameters(method);
  }

  public void add(NewMembers members) {
    node.interfaces.addAll(members.interfaces());
    for (String added : node.signature == null ? List.<String>of() : members.interfaces()) {
      node.signature += "L" + added + ";";
    }
    for (MethodSlot slot : members.entries()) {
      addEntry(slot);
    }
    for (MethodSlot slot : members.forwarders()) {
      addForwarder(slot);
    }
    for (NewMembers.Bridge bridge : members.bridges()) {
      addBridge(bridge);
    }
    if (members.holdsState()) {
      Bytecode.addField(node, ACC_TRANSIENT, SyntheticNames.STATE_FIELD, Types.OBJECTS);
    }
    if (members.savesState()) {
      Bytecode.addField(node, ACC_VOLATILE, SyntheticNames.SAVED_FIELD, Types.OBJECT);
    }
    if (!members.inheritedFinals().isEmpty()) {
      Bytecode.initialiser(node).instructions.insert(SiteKind.ACTIVATE.signal());
    }
    if (plan.declaresDefaults()) {
      Bytecode.initialiser(node).instructions.insert(SiteKind.DEFAULTS.signal());
    }
    if (plan.isAnnounced()) {
      Bytecode.beforeReturns(Bytecode.initialiser(node), SiteKind.INITIALISED.signal());
    }
    MixinAttributeEmitter.addFields(node, plan);
    FieldEmitter.addMembers(node, plan);
  }

  /**
   * Copies the body of each method of the class that can take a layer to a private synthetic
   * overload. A layer calls that copy to run the original code without entering the method again.
   * The copy has the same class, name, lines and variables, so only a debugger can tell. The body
   * of a generated entry is a call of {@code super}, which is copied where a layer needs it.
   */
  public void copyBodies(NewMembers members) {
    Set<String> keys = new HashSet<>();
    for (MethodSlot slot : plan.table().all()) {
      MethodInfo compiled = slot.declaredBy(node.name);
      if (compiled != null && hasBodyCopy(compiled)) {
        keys.add(compiled.key());
      }
    }
    for (MethodSlot entry : members.entries()) {
      if (LoadTimeStack.copiesSuperCall(plan, entry)) {
        keys.add(entry.top().key());
      }
    }
    for (MethodNode method : List.copyOf(node.methods)) {
      if (keys.contains(method.name + method.desc)) {
        MethodNode copy = Bytecode.copy(method);
        copy.access = Bytecode.privateSynthetic(method.access);
        copy.desc = SyntheticNames.bodyDescriptor(method.desc);
        copy.maxLocals++;
        node.methods.add(copy);
      }
    }
  }

  /** Adds a call site after each call of {@code clone()}, which gives the clone its own state. */
  public void watchClones() {
    for (MethodNode method : node.methods) {
      for (AbstractInsnNode instruction : method.instructions.toArray()) {
        if (instruction instanceof MethodInsnNode call
            && call.name.equals("clone")
            && call.desc.startsWith("()L")
            && call.owner.charAt(0) != '[') {
          method.instructions.insert(
              call,
              Bytecode.of(
                  new InsnNode(DUP),
                  SiteSpec.of(SiteKind.CLONED).instruction(Type.VOID_TYPE, List.of(Types.OBJECT))));
        }
      }
    }
  }

  /**
   * Adds or replaces a method that the class does not implement itself. It calls the superclass's
   * method, until a hook replaces that code or advice is added to it.
   */
  private void addEntry(MethodSlot slot) {
    MethodInfo top = slot.top();
    MethodNode method = Bytecode.find(node, top.name(), top.descriptor());
    MethodInfo fromMixin = null;
    for (LayerPlan layer : plan.layers()) {
      fromMixin = fromMixin == null && layer.mixin() != null ? layer.methodFor(slot) : fromMixin;
    }
    if (method == null || (method.access & ACC_BRIDGE) != 0) {
      // A method from a mixin becomes an ordinary public member. Any other only overrides an
      // inherited method, and is a synthetic bridge. Protected becomes public, because callers in
      // the superclass's package could not access a protected override in this one.
      int visibility = top.is(ACC_PROTECTED) ? ACC_PUBLIC : top.access() & VISIBILITY;
      int access = fromMixin != null ? ACC_PUBLIC : visibility | ACC_SYNTHETIC | ACC_BRIDGE;
      method = Bytecode.put(node, headers.like(slot, access | (slot.isStatic() ? ACC_STATIC : 0)));
    }
    forward(method);
  }

  /** Adds an override that only calls the superclass's method. */
  private void addForwarder(MethodSlot slot) {
    int access = (slot.top().access() & VISIBILITY) | ACC_SYNTHETIC | ACC_BRIDGE;
    forward(Bytecode.put(node, headers.like(slot, access)));
  }

  private void forward(MethodNode method) {
    InsnList code = Bytecode.load(Bytecode.inputs(node.name, method), 0);
    code.add(new MethodInsnNode(INVOKESPECIAL, node.superName, method.name, method.desc));
    code.add(new InsnNode(Type.getReturnType(method.desc).getOpcode(IRETURN)));
    Bytecode.replaceBody(node.name, method, code);
  }

  private void addBridge(NewMembers.Bridge bridge) {
    MethodInfo target = bridge.target();
    MethodNode existing = Bytecode.find(node, target.name(), bridge.descriptor());
    if (existing != null && (existing.access & ACC_BRIDGE) == 0) {
      return;
    }
    MethodNode method =
        existing != null
            ? existing
            : Bytecode.put(
                node,
                new MethodNode(
                    ACC_PUBLIC | ACC_SYNTHETIC | ACC_BRIDGE,
                    target.name(),
                    bridge.descriptor(),
                    null,
                    null));
    InsnList code = Bytecode.of(new VarInsnNode(ALOAD, 0));
    int local = 1;
    Type[] parameters = Type.getArgumentTypes(bridge.descriptor());
    for (int i = 0; i < parameters.length; local += parameters[i++].getSize()) {
      code.add(new VarInsnNode(parameters[i].getOpcode(ILOAD), local));
      cast(code, parameters[i], target.parameters().get(i));
    }
    code.add(new MethodInsnNode(INVOKEVIRTUAL, node.name, target.name(), target.descriptor()));
    cast(code, target.returnType(), Type.getReturnType(bridge.descriptor()));
    code.add(new InsnNode(target.returnType().getOpcode(IRETURN)));
    Bytecode.replaceBody(node.name, method, code);
  }

  private static void cast(InsnList code, Type from, Type to) {
    if (!from.equals(to)) {
      code.add(new TypeInsnNode(CHECKCAST, to.getInternalName()));
    }
  }
}
