package io.protoweave.internal.transform.emit;

import static org.objectweb.asm.Opcodes.ACC_NATIVE;
import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.ACC_SYNCHRONIZED;
import static org.objectweb.asm.Opcodes.ALOAD;
import static org.objectweb.asm.Opcodes.INVOKESTATIC;
import static org.objectweb.asm.Opcodes.INVOKEVIRTUAL;

import io.protoweave.internal.protocol.ApiNames;
import io.protoweave.internal.protocol.SiteKind;
import io.protoweave.internal.protocol.SiteSpec;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.transform.plan.SuperRules;
import io.protoweave.internal.transform.read.ClassKind;
import io.protoweave.internal.transform.read.ClassParser;
import io.protoweave.internal.transform.read.ClassPool;
import io.protoweave.internal.transform.read.MethodInfo;
import io.protoweave.internal.transform.read.code.ApiUseFinder;
import io.protoweave.internal.transform.read.code.ApiUses;
import io.protoweave.internal.transform.read.code.SuperCall;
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
   * Rewrites each method in place, and returns whether anything changed. This adds no members, so
   * it also works on a loaded class.
   *
   * @param problems collects misuses of {@code _super} in marked classes; those in a mixin are
   *     reported when the mixin is applied
   */
  public static boolean rewrite(ClassPool pool, ClassNode node, Problems problems) {
    ApiUseFinder finder = new ApiUseFinder(pool, node, new Problems());
    boolean changed = false;
    for (MethodNode method : node.methods) {
      ApiUses uses = finder.find(method);
      for (SuperCall call : uses.superCalls()) {
        if (pool.kind(call.holder()) != ClassKind.MIXIN) {
          SuperRules.checkPlace(pool, call, problems);
        }
      }
      changed |= new ApiUseRewriter(pool, node.name, uses).rewrite();
    }
    return changed;
  }

  /**
   * Rewrites a mixin, and returns the keys of the methods that got a twin. With {@code makesTwins},
   * each written instance method that has a body and never uses {@code this} as a value gets a
   * twin, unless it is synchronized or a shadow. A twin runs without a mixin instance for each
   * target.
   */
  public static Set<String> rewriteMixin(
      ClassPool pool, ClassNode node, boolean mayAddMembers, boolean makesTwins) {
    MixinAttributeEmitter.prepareMixin(node, pool.get(node.name), mayAddMembers);
    Map<String, MethodNode> twins = makesTwins ? twins(pool, node) : Map.of();
    rewrite(pool, node, new Problems());
    for (MethodNode method : node.methods) {
      if (ClassParser.describe(node, method).has(ApiNames.SHADOW)) {
        // Direct calls of a shadow are already rewritten, but a method reference calls the shadow
        // method itself. Its body must therefore forward to the target too.
        if (Bytecode.hasBody(method) || (mayAddMembers && (method.access & ACC_NATIVE) != 0)) {
          boolean isStatic = Bytecode.isStatic(method);
          SiteSpec site =
              SiteSpec.of(
                  isStatic ? SiteKind.STATIC_SHADOW : SiteKind.SHADOW,
                  isStatic ? INVOKESTATIC : INVOKEVIRTUAL,
                  Bytecode.ref(node.name, method));
          Bytecode.replaceBody(node.name, method, Bytecode.delegate(node.name, method, site));
        }
      } else if (mayAddMembers && locksThis(method)) {
        MonitorEmitter.lockOn(
            node,
            method,
            Bytecode.of(new VarInsnNode(ALOAD, 0), ApiUseRewriter.askMixin(SiteKind.MONITOR)));
      }
    }
    node.methods.addAll(twins.values());
    return Set.copyOf(twins.keySet());
  }

  private static Map<String, MethodNode> twins(ClassPool pool, ClassNode node) {
    Map<String, MethodNode> twins = new LinkedHashMap<>();
    ApiUseFinder finder = new ApiUseFinder(pool, node, new Problems());
    for (MethodNode method : node.methods) {
      MethodInfo info = ClassParser.describe(node, method);
      if (info.isWritten()
          && Bytecode.hasBody(method)
          && !info.is(ACC_STATIC | ACC_SYNCHRONIZED)
          && !info.has(ApiNames.SHADOW)) {
        ApiUses uses = finder.find(Bytecode.copy(method));
        if (!uses.thisEscapes()) {
          new ApiUseRewriter(pool, node.name, uses).rewriteAsTwin();
          twins.put(info.key(), uses.method());
        }
      }
    }
    return twins;
  }

  private static boolean locksThis(MethodNode method) {
    return (method.access & ACC_SYNCHRONIZED) != 0
        && !Bytecode.isStatic(method)
        && Bytecode.hasBody(method);
  }
}
