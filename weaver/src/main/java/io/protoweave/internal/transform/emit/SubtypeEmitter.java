package io.protoweave.internal.transform.emit;

import static org.objectweb.asm.Opcodes.ACC_ABSTRACT;
import static org.objectweb.asm.Opcodes.ACC_PUBLIC;
import static org.objectweb.asm.Opcodes.INVOKEINTERFACE;
import static org.objectweb.asm.Opcodes.INVOKEVIRTUAL;
import static org.objectweb.asm.Opcodes.NOP;

import io.protoweave.internal.protocol.MemberRef;
import io.protoweave.internal.protocol.SiteKind;
import io.protoweave.internal.protocol.SiteSpec;
import io.protoweave.internal.protocol.SyntheticNames;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.plan.MethodSlot;
import io.protoweave.internal.transform.plan.MixinInfo;
import io.protoweave.internal.transform.read.MethodInfo;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.objectweb.asm.Type;
import org.objectweb.asm.commons.GeneratorAdapter;
import org.objectweb.asm.tree.MethodNode;

/**
 * Generates the small subtypes needed at run time: views, implementations of functional interfaces,
 * and concrete subclasses of abstract mixins.
 */
public final class SubtypeEmitter {
  /** The field in which a view holds its target. */
  public static final String VIEW_TARGET = "f0";

  private SubtypeEmitter() {}

  /** Writes the view that {@code as} returns. Its constructor takes the target. */
  public static byte[] view(String contract, List<MethodSlot> methods) {
    GeneratedClass view =
        new GeneratedClass(contract + SyntheticNames.GENERATED, Types.OBJECT_NAME, contract);
    view.constructor(List.of(Types.OBJECT));
    for (MethodSlot slot : methods) {
      MemberRef member = new MemberRef(contract, slot.name(), slot.top().descriptor());
      Set<String> written = new HashSet<>();
      for (MethodInfo declaration : slot.declarations()) {
        if (written.add(declaration.descriptor())) {
          GeneratorAdapter code = view.method(ACC_PUBLIC, slot.name(), declaration.descriptor());
          List<Type> operands = new ArrayList<>(List.of(Types.OBJECT, Types.OBJECT));
          operands.addAll(declaration.parameters());
          view.loadField(code, 0, Types.OBJECT);
          code.loadThis();
          code.loadArgs();
          SiteSpec.of(SiteKind.VIEW, NOP, member)
              .instruction(declaration.returnType(), operands)
              .accept(code);
          code.returnValue();
        }
      }
    }
    return view.bytes();
  }

  /**
   * Writes an implementation of a functional interface. It passes its arguments, as an array, to
   * the {@code Function} given to its constructor.
   */
  public static byte[] function(String contract, MethodSlot method) {
    GeneratedClass function =
        new GeneratedClass(contract + SyntheticNames.GENERATED, Types.OBJECT_NAME, contract);
    function.constructor(List.of(Types.OBJECT));
    Set<String> written = new HashSet<>();
    for (MethodInfo declaration : method.declarations()) {
      if (written.add(declaration.descriptor())) {
        GeneratorAdapter code =
            function.method(ACC_PUBLIC, method.name(), declaration.descriptor());
        function.loadField(code, 0, Types.OBJECT);
        code.loadArgArray();
        code.visitMethodInsn(
            INVOKEINTERFACE,
            "java/util/function/Function",
            "apply",
            Types.descriptor(Types.OBJECT, List.of(Types.OBJECT)),
            true);
        code.unbox(declaration.returnType());
        code.returnValue();
      }
    }
    return function.bytes();
  }

  /** Writes a subclass of an abstract mixin, whose abstract methods go to the target. */
  public static byte[] concreteMixin(MixinInfo mixin) {
    GeneratedClass subclass =
        new GeneratedClass(mixin.name() + SyntheticNames.GENERATED, mixin.name());
    subclass.constructor(List.of());
    FactoryClasses.addMake(subclass);
    List<MethodInfo> methods = new ArrayList<>(mixin.shadowMethods());
    for (MethodSlot slot : mixin.methods()) {
      methods.add(slot.top());
    }
    for (MethodInfo missing : methods) {
      if (missing.is(ACC_ABSTRACT)
          && Bytecode.find(subclass.node, missing.name(), missing.descriptor()) == null) {
        MethodNode method =
            new MethodNode(ACC_PUBLIC, missing.name(), missing.descriptor(), null, null);
        SiteSpec site =
            SiteSpec.of(SiteKind.SHADOW, INVOKEVIRTUAL, Bytecode.ref(missing.owner(), method));
        method.instructions = Bytecode.delegate(subclass.node.name, method, site);
        subclass.node.methods.add(method);
      }
    }
    return subclass.bytes();
  }
}
