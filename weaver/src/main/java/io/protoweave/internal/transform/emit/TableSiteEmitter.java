package io.protoweave.internal.transform.emit;

import static org.objectweb.asm.Opcodes.ACC_INTERFACE;
import static org.objectweb.asm.Opcodes.ACONST_NULL;
import static org.objectweb.asm.Opcodes.ALOAD;
import static org.objectweb.asm.Opcodes.CHECKCAST;
import static org.objectweb.asm.Opcodes.INVOKESTATIC;
import static org.objectweb.asm.Opcodes.INVOKEVIRTUAL;
import static org.objectweb.asm.Opcodes.SIPUSH;

import io.protoweave.internal.protocol.SiteKind;
import io.protoweave.internal.protocol.SiteSpec;
import io.protoweave.internal.protocol.StackType;
import io.protoweave.internal.protocol.SyntheticNames;
import io.protoweave.internal.protocol.TableSiteForm;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.read.ClassParser;
import io.protoweave.internal.transform.read.ClassPool;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassTooLargeException;
import org.objectweb.asm.MethodTooLargeException;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.InsnList;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.IntInsnNode;
import org.objectweb.asm.tree.InvokeDynamicInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.TypeInsnNode;
import org.objectweb.asm.tree.VarInsnNode;

/**
 * Turns the call sites of a woven class into table sites, which are ordinary calls; see {@link
 * TableSiteForm}. It leaves the kinds of site that only a method handle can serve.
 */
public final class TableSiteEmitter {
  /** Keeps a step's call within the JVM's limit of 255 parameter words (JVMS 4.3.3). */
  private static final int MOST_ARGUMENT_WORDS = 250;

  /**
   * A table site takes more code than a call site. A method with more instructions than this might
   * then pass 8,000 bytes, beyond which the JIT does not compile it.
   */
  private static final int MOST_INSTRUCTIONS = 2000;

  private final ClassPool pool;
  private final ClassNode node;
  private final boolean inIncludedMixin;
  private final Numbering numbering;

  /** Gives each table site its row. */
  public interface Numbering {
    /** Returns the number for a new site, or -1 if the table is full. */
    int add(SiteSpec spec, String descriptor, TableSiteForm form);
  }

  private TableSiteEmitter(
      ClassPool pool, ClassNode node, boolean inIncludedMixin, Numbering numbering) {
    this.pool = pool;
    this.node = node;
    this.inIncludedMixin = inIncludedMixin;
    this.numbering = numbering;
  }

  /**
   * Returns the class with table sites, or the same array if it gets none.
   *
   * @param inIncludedMixin whether the class is code of a mixin that some class has as a load-time
   *     layer. The sites that only a mixin has are otherwise left as they are
   */
  public static byte[] rewrite(
      ClassPool pool, byte[] woven, boolean inIncludedMixin, Numbering numbering) {
    ClassReader reader = new ClassReader(woven);
    ClassNode node = ClassParser.tree(reader);
    TableSiteEmitter emitter = new TableSiteEmitter(pool, node, inIncludedMixin, numbering);
    boolean changed = false;
    for (MethodNode method : node.methods) {
      changed |= emitter.rewrite(method);
    }
    try {
      return changed ? ClassOutput.write(node, reader) : woven;
    } catch (MethodTooLargeException | ClassTooLargeException e) {
      return woven;
    }
  }

  private boolean rewrite(MethodNode method) {
    boolean changed = false;
    for (AbstractInsnNode instruction : method.instructions.toArray()) {
      if (instruction instanceof InvokeDynamicInsnNode site
          && site.bsm.equals(SiteSpec.BOOTSTRAP)
          && method.instructions.size() <= MOST_INSTRUCTIONS) {
        InsnList code =
            replacement(SiteSpec.decode((String) site.bsmArgs[0]), site.desc, method.maxLocals);
        if (code != null) {
          method.instructions.insert(site, code);
          method.instructions.remove(site);
          changed = true;
        }
      }
    }
    return changed;
  }

  /** Returns null if the site stays a call site. The locals from {@code spare} on are unused. */
  private @Nullable InsnList replacement(SiteSpec spec, String descriptor, int spare) {
    List<Type> arguments = List.of(Type.getArgumentTypes(descriptor));
    TableSiteForm form = formOf(spec, arguments);
    if (form == null || Bytecode.size(arguments) > MOST_ARGUMENT_WORDS) {
      return null;
    }
    int number = numbering.add(spec, descriptor, form);
    if (number < 0) {
      return null;
    }
    InsnList code = Bytecode.spill(arguments, spare);
    code.add(new IntInsnNode(SIPUSH, number));
    if (form != TableSiteForm.FIXED) {
      code.add(key(spec, form, arguments, spare));
    }
    code.add(
        new MethodInsnNode(
            INVOKESTATIC,
            SyntheticNames.BRIDGE,
            TableSiteForm.METHOD,
            form == TableSiteForm.FIXED ? TableSiteForm.WITHOUT_KEY : TableSiteForm.WITH_KEY));
    if (!TableSiteForm.returnsStack(spec.kind())) {
      StackType type = StackType.of(descriptor);
      code.add(new TypeInsnNode(CHECKCAST, type.name()));
      code.add(Bytecode.of(new InsnNode(ACONST_NULL), new InsnNode(ACONST_NULL)));
      code.add(Bytecode.load(arguments, spare));
      code.add(
          new MethodInsnNode(INVOKEVIRTUAL, type.name(), StackType.CALL, type.callDescriptor()));
      code.add(Bytecode.castTo(Type.getReturnType(descriptor)));
    }
    return code;
  }

  /**
   * Returns code that pushes the key, from the arguments that have been moved to local variables.
   */
  private InsnList key(SiteSpec spec, TableSiteForm form, List<Type> arguments, int first) {
    if (form == TableSiteForm.BY_CLASS) {
      return Bytecode.of(
          new VarInsnNode(ALOAD, spec.kind() == SiteKind.INIT ? first + 1 : first),
          new MethodInsnNode(INVOKEVIRTUAL, Types.OBJECT_NAME, "getClass", "()Ljava/lang/Class;"));
    }
    int end = first + Bytecode.size(arguments);
    if (spec.inTwin() || TableSiteForm.returnsStack(spec.kind())) {
      return Bytecode.of(new VarInsnNode(ALOAD, end - 1));
    }
    InsnList code = Bytecode.of(new VarInsnNode(ALOAD, first));
    InvokeDynamicInsnNode ask = ApiUseRewriter.askMixin(SiteKind.LAYER);
    InsnList inTable = replacement(SiteSpec.of(SiteKind.LAYER), ask.desc, end);
    code.add(inTable != null ? inTable : Bytecode.of(ask));
    return code;
  }

  /** Returns null for a site that stays a call site. */
  private @Nullable TableSiteForm formOf(SiteSpec spec, List<Type> arguments) {
    return switch (spec.kind()) {
      case STACK, WHOLE_STACK, NO_STACK -> arguments.isEmpty() ? TableSiteForm.FIXED : null;
      case CHAIN, CHAINED, CHAINED_CALL, CLONED -> TableSiteForm.FIXED;
      case INIT -> TableSiteForm.BY_CLASS;
      case STATE ->
          spec.member().owner().equals(node.name) && (node.access & ACC_INTERFACE) == 0
              ? TableSiteForm.FIXED
              : TableSiteForm.BY_CLASS;
      case SUPER ->
          pool.get(spec.member().owner()).isInterface()
              ? TableSiteForm.BY_CLASS
              : TableSiteForm.FIXED;
      case SELF, TARGET, LAYER, MONITOR, FIELD, STATIC_SHADOW ->
          inIncludedMixin ? TableSiteForm.FIXED : null;
      case SHADOW, LAYER_CALL, HELPER, TYPED_SUPER, MIXIN_SUPER ->
          inIncludedMixin ? TableSiteForm.BY_LAYER : null;
      default -> null;
    };
  }
}
