package io.protoweave.internal.emit;

import static org.objectweb.asm.Opcodes.ACC_NATIVE;
import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.ACC_SYNCHRONIZED;
import static org.objectweb.asm.Opcodes.ALOAD;
import static org.objectweb.asm.Opcodes.INVOKESTATIC;
import static org.objectweb.asm.Opcodes.INVOKEVIRTUAL;

import io.protoweave.internal.plan.SuperRules;
import io.protoweave.internal.read.Api;
import io.protoweave.internal.read.ClassParser;
import io.protoweave.internal.read.ClassPool;
import io.protoweave.internal.read.Kind;
import io.protoweave.internal.read.MethodInfo;
import io.protoweave.internal.read.Problems;
import io.protoweave.internal.read.code.SuperCall;
import io.protoweave.internal.read.code.UseFinder;
import io.protoweave.internal.read.code.Uses;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.VarInsnNode;

/** Rewrites the uses of the api in a class's code. */
public final class CodeRewriter {
  private CodeRewriter() {}

  /**
   * Rewrites each method in place, which needs no new member. Returns whether anything changed.
   *
   * @param problems gets the faults of marked code; a mixin's are reported where it is applied
   */
  public static boolean rewrite(ClassPool pool, ClassNode node, Problems problems) {
    UseFinder finder = new UseFinder(pool, node, new Problems());
    boolean changed = false;
    for (MethodNode method : node.methods) {
      Uses uses = finder.find(method);
      for (SuperCall call : uses.superCalls()) {
        if (pool.kind(call.holder()) != Kind.MIXIN) {
          SuperRules.checkPlace(pool, call, problems);
        }
      }
      changed |= new UseRewriter(pool, node.name, uses).rewrite();
    }
    return changed;
  }

  /**
   * Rewrites a mixin. As it loads, each method that does not use {@code this} as a value also gets
   * a twin, which runs without an instance for each target. Returns the keys of those methods.
   */
  public static Set<String> rewriteMixin(ClassPool pool, ClassNode node, boolean mayAddMembers) {
    MixinAttributeEmitter.prepareMixin(node, pool.get(node.name), mayAddMembers);
    Map<String, MethodNode> twins = mayAddMembers ? twins(pool, node) : Map.of();
    rewrite(pool, node, new Problems());
    for (MethodNode method : node.methods) {
      if (ClassParser.describe(node, method).has(Api.SHADOW)) {
        // A method reference calls the method itself.
        if (Code.hasBody(method) || (mayAddMembers && (method.access & ACC_NATIVE) != 0)) {
          boolean isStatic = Code.isStatic(method);
          SiteSpec site =
              SiteSpec.of(
                  isStatic ? Op.STATIC_SHADOW : Op.SHADOW,
                  isStatic ? INVOKESTATIC : INVOKEVIRTUAL,
                  Code.ref(node.name, method));
          Code.replaceBody(node.name, method, Code.delegate(node.name, method, site));
        }
      } else if (mayAddMembers && locksThis(method)) {
        Monitors.lockOn(
            node, method, Code.of(new VarInsnNode(ALOAD, 0), UseRewriter.monitorOfMixin()));
      }
    }
    node.methods.addAll(twins.values());
    return Set.copyOf(twins.keySet());
  }

  private static Map<String, MethodNode> twins(ClassPool pool, ClassNode node) {
    Map<String, MethodNode> twins = new LinkedHashMap<>();
    UseFinder finder = new UseFinder(pool, node, new Problems());
    for (MethodNode method : node.methods) {
      MethodInfo info = ClassParser.describe(node, method);
      if (info.isWritten()
          && Code.hasBody(method)
          && !info.is(ACC_STATIC | ACC_SYNCHRONIZED)
          && !info.has(Api.SHADOW)) {
        Uses uses = finder.find(Code.copy(method));
        if (!uses.thisEscapes()) {
          new UseRewriter(pool, node.name, uses).rewriteAsTwin();
          twins.put(info.key(), uses.method());
        }
      }
    }
    return twins;
  }

  private static boolean locksThis(MethodNode method) {
    return (method.access & ACC_SYNCHRONIZED) != 0
        && !Code.isStatic(method)
        && Code.hasBody(method);
  }
}
